"""AWS, which has an Auth and no client."""
