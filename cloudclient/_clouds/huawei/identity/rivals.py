"""The settings on which Huawei's SDK and Terraform differ from our search."""

from ...._credentials.rivals import Rival

_SDK, _TERRAFORM = "Huawei's SDK", "Terraform"
_SDK_TOKENS = "HUAWEICLOUD_OIDC_AGENCY_URN HUAWEICLOUD_SDK_IDP_ID"
_SDK_VARIABLES = f"{_SDK_TOKENS} HUAWEICLOUD_SDK_AK"
_FEDERATION = "HW_ASSUME_ROLE_IDP_ID"
_KEYS = "HW_ACCESS_KEY OS_ACCESS_KEY"

RIVALS = (
    Rival("keys", _SDK, "HUAWEICLOUD_SDK_AK", _SDK_TOKENS),
    Rival("keys", _SDK, "HUAWEICLOUD_SDK_CREDENTIALS_FILE", _SDK_VARIABLES),
    Rival(
        "keys",
        _SDK,
        "HC_CONTAINER_CREDENTIALS_FULL_URI",
        f"{_SDK_VARIABLES} ~/.huaweicloud/credentials",
    ),
    Rival("keys", _TERRAFORM, f"{_FEDERATION} HW_PROFILE HW_SHARED_CONFIG_FILE", _FEDERATION),
    Rival("keys", _TERRAFORM, _KEYS, f"{_FEDERATION} HW_ACCESS_KEY"),
    Rival("keys", _TERRAFORM, "HW_AUTH_TOKEN OS_AUTH_TOKEN", _FEDERATION, refused_with=_KEYS),
    Rival("keys", _TERRAFORM, "HW_USER_PASSWORD OS_PASSWORD", f"{_FEDERATION} {_KEYS}"),
    Rival("role", _TERRAFORM, "OS_AGENCY_NAME", refused_with=_KEYS),
    Rival("project", _SDK, "HUAWEICLOUD_SDK_PROJECT_ID"),
    Rival("project", _TERRAFORM, "HW_PROJECT_ID OS_PROJECT_ID OS_TENANT_ID", "HW_PROJECT_ID"),
    Rival(
        "project",
        _TERRAFORM,
        "OS_TENANT_NAME",
        "HW_PROJECT_ID OS_PROJECT_ID HW_PROJECT_NAME OS_PROJECT_NAME",
    ),
    Rival("project", _TERRAFORM, "HW_ENTERPRISE_PROJECT_ID"),
    Rival("host", _SDK, "HUAWEICLOUD_SDK_REGION* ~/.huaweicloud/regions.yaml"),
    Rival("host", _TERRAFORM, "HW_CLOUD OS_AUTH_URL"),
)
