"""The gateway's view of Huawei Cloud."""
