"""The gateway's view of Alibaba Cloud."""
