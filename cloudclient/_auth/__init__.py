"""Signing of httpx requests: credentials, a clock and one scheme."""
