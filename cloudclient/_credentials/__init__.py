"""Credentials: the model, where keys are found, and their renewal."""
