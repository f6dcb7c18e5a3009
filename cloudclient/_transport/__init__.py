"""All the I/O: the drivers that run flows, and the connections, limiters and threads they use."""
