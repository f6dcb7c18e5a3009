"""Kingsoft Cloud."""
