"""The decisions about a call: its attempts, retries, errors and log records. It does no I/O."""
