"""Who a caller is on Kingsoft Cloud: where its keys are found, and the roles that it can assume."""
