"""The gateway's view of Kingsoft Cloud."""
