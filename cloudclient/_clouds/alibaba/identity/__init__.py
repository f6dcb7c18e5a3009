"""Who a caller is on Alibaba Cloud: where its keys are found, and the roles that it can assume."""
