"""Buckets: what OBS, OSS and KS3 share. Each cloud's `storage.py` has its dialect."""
