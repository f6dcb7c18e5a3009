"""All the I/O: the drivers that run flows, their connections, and one exchange on one."""
