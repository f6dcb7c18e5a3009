"""The signing schemes. Nothing here does I/O or reads a clock."""
