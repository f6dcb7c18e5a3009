"""Who a caller is on Huawei Cloud: where its keys are found, and the roles that it can assume."""
