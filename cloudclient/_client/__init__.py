"""What the six clients share: their options, and the ways to call any API."""
