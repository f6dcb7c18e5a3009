"""Where AWS's tools keep their keys. Only `cloudclient sign aws` looks."""

from ..._credentials.search import KeyNames, Search, botocore_files

SEARCH = Search(
    "AWS",
    key_variables=[KeyNames("AWS_ACCESS_KEY_ID", "AWS_SECRET_ACCESS_KEY", ("AWS_SESSION_TOKEN",))],
    region_variables=["AWS_REGION", "AWS_DEFAULT_REGION"],
    profile_variables=["AWS_PROFILE"],
    files=botocore_files("aws"),
)
