"""Writes a typed client from a vendor's installed package. Only the command line imports it."""
