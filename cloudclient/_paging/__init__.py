"""Paging: a page and its marker, the ways to ask for the next, and the walk over them all."""
