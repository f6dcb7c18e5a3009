"""What the clouds' resources share: models, pages, waiting and the VPC interface."""
