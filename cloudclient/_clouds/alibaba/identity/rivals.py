"""The settings on which Alibaba's SDKs, its CLI and Terraform differ from our search."""

from ...._credentials.rivals import Rival

_SDK, _CLI, _TERRAFORM = "Alibaba's SDK", "Alibaba's CLI", "Terraform"
_KEYS = (
    "ALIBABA_CLOUD_ACCESS_KEY_ID ALIBABACLOUD_ACCESS_KEY_ID "
    "ALICLOUD_ACCESS_KEY_ID ALICLOUD_ACCESS_KEY"
)
_CLI_FILE = "~/.aliyun/config.json"
_OTHER_SOURCES = (
    "ALIBABA_CLOUD_OIDC_TOKEN_FILE ~/.alibabacloud/credentials.ini ~/.alibabacloud/credentials "
    "ALIBABA_CLOUD_ECS_METADATA ALIBABA_CLOUD_CREDENTIALS_URI"
)

RIVALS = (
    Rival("keys", _CLI, "ALIBABA_CLOUD_PROFILE ALIBABACLOUD_PROFILE ALICLOUD_PROFILE"),
    Rival("keys", _TERRAFORM, "ALICLOUD_ACCESS_KEY"),
    Rival("keys", _CLI, "ACCESS_KEY_ID ALIBABACLOUD_OIDC_TOKEN_FILE", f"{_KEYS} {_CLI_FILE}"),
    Rival("keys", _CLI, "ALIBABA_CLOUD_BEARER_TOKEN", f"{_KEYS} {_CLI_FILE}"),
    Rival("keys", _CLI, "SECURITY_TOKEN", f"{_CLI_FILE} {_OTHER_SOURCES}"),
    Rival("keys", _SDK, "ALIBABA_CLOUD_CONFIG_FILE", f"{_KEYS} ALIBABA_CLOUD_OIDC_TOKEN_FILE"),
    Rival(
        "keys",
        _TERRAFORM,
        "ALIBABA_CLOUD_CREDENTIALS_FILE ALICLOUD_SHARED_CREDENTIALS_FILE "
        "ALIBABA_CLOUD_ECS_METADATA ALICLOUD_ECS_ROLE_NAME "
        "ALIBABA_CLOUD_CREDENTIALS_URI ALICLOUD_CREDENTIALS_URI",
        _KEYS,
    ),
    Rival("role", _CLI, "ALIBABA_CLOUD_ROLE_ARN ALIBABACLOUD_ROLE_ARN"),
    Rival("role", _TERRAFORM, "ALICLOUD_ASSUME_ROLE_ARN"),
    Rival(
        "host",
        _CLI,
        "endpoint endpoint_type ALIBABA_CLOUD_ENDPOINT* ALIBABACLOUD_ENDPOINT* ALICLOUD_ENDPOINT*",
    ),
)
