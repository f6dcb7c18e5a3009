"""Where Alibaba's SDK, CLI and Terraform find their keys."""

from __future__ import annotations

from pathlib import Path

from ...._client.providers import SESSION_NAME
from ...._credentials.fields import KeyNames, environment, is_on, whole_set
from ...._credentials.model import Credentials
from ...._credentials.search import Inherited, KeyFile, Search, Settings, Variables, key_variables
from .profiles import read_cli_file, read_sdk_file
from .rivals import RIVALS
from .roles import ECS_DISABLED, ECS_ROLE, AlibabaCredentialsUri, AlibabaInstanceRole, AlibabaOidc

_OIDC = (
    "ALIBABA_CLOUD_ROLE_ARN",
    "ALIBABA_CLOUD_OIDC_PROVIDER_ARN",
    "ALIBABA_CLOUD_OIDC_TOKEN_FILE",
)
_URI = "ALIBABA_CLOUD_CREDENTIALS_URI"


def _names(prefix: str, access_key: str, secret_key: str) -> KeyNames:
    return KeyNames(prefix + access_key, prefix + secret_key, (f"{prefix}SECURITY_TOKEN",))


# Not the CLI's bare ACCESS_KEY_ID or REGION, which may be meant for another cloud.
_KEYS = key_variables(
    _names("ALIBABA_CLOUD_", "ACCESS_KEY_ID", "ACCESS_KEY_SECRET"),
    _names("ALIBABACLOUD_", "ACCESS_KEY_ID", "ACCESS_KEY_SECRET"),
    _names("ALICLOUD_", "ACCESS_KEY_ID", "ACCESS_KEY_SECRET"),
    _names("ALICLOUD_", "ACCESS_KEY", "SECRET_KEY"),
)


def _keys(inherited: Inherited) -> Settings | None:
    """Read the key variables. As in the CLI, a temporary key takes a token of any prefix."""
    found = _KEYS.read(inherited)
    keys = found and found.credentials
    if found and isinstance(keys, Credentials) and keys.access_key.startswith("STS."):
        prefixes = ("ALIBABA_CLOUD_", "ALIBABACLOUD_", "ALICLOUD_", "")
        token = keys.security_token or environment(*(f"{p}SECURITY_TOKEN" for p in prefixes))
        keys = Credentials(
            access_key=keys.access_key, secret_key=keys.secret_key, security_token=token
        )
        return found._replace(credentials=keys, used=(*found.used, "SECURITY_TOKEN"))
    return found


def _oidc(inherited: Inherited) -> Settings | None:
    # The role's variable has other uses, so alone it asks for nothing.
    if not environment(*_OIDC[1:]) or not whole_set(*_OIDC):
        return None
    role_arn, provider_arn, token_file = (environment(name) or "" for name in _OIDC)
    provider = AlibabaOidc(
        role_arn=role_arn,
        provider_arn=provider_arn,
        token_file=token_file,
        session_name=environment("ALIBABA_CLOUD_ROLE_SESSION_NAME") or SESSION_NAME,
        **inherited,
    )
    return Settings(provider, origin=f"The role in {_OIDC[0]}, by its OIDC token", used=_OIDC)


def _cli_file(path: Path, profile: str | None, inherited: Inherited) -> Settings | None:
    switches = ("ALIBABA_CLOUD_CLI_PROFILE_DISABLED", "ALIBABA_CLOUD_IGNORE_PROFILE")
    if any(is_on(environment(name)) for name in switches):
        return None
    return read_cli_file(path, profile, inherited)


def _instance_role(inherited: Inherited) -> Settings | None:
    if not environment(ECS_ROLE) or is_on(environment(ECS_DISABLED)):
        return None
    return Settings(AlibabaInstanceRole(), origin=f"The instance role in {ECS_ROLE}")


def _credentials_uri(inherited: Inherited) -> Settings | None:
    if url := environment(_URI):
        return Settings(AlibabaCredentialsUri(url, **inherited), origin=f"The service in {_URI}")
    return None


SEARCH = Search(
    "Alibaba Cloud",
    [
        Variables(_KEYS.names, _keys),
        Variables(_OIDC[2], _oidc),
        KeyFile("~/.aliyun/config.json", _cli_file, "ALIBABA_CLOUD_CONFIG_FILE"),
        KeyFile("~/.alibabacloud/credentials.ini", read_sdk_file, "ALIBABA_CLOUD_CREDENTIALS_FILE"),
        KeyFile("~/.alibabacloud/credentials", read_sdk_file, "ALIBABA_CLOUD_CREDENTIALS_FILE"),
        Variables(ECS_ROLE, _instance_role),
        Variables(_URI, _credentials_uri),
    ],
    region_variables=[
        "ALIBABA_CLOUD_REGION_ID",
        "ALIBABACLOUD_REGION_ID",
        "ALICLOUD_REGION_ID",
        "ALIBABA_CLOUD_REGION",
        "ALICLOUD_REGION",
    ],
    profile_variables=["ALIBABA_CLOUD_PROFILE", "ALIBABACLOUD_PROFILE", "ALICLOUD_PROFILE"],
    rivals=RIVALS,
    other_ways="For the role of an instance, pass credentials=AlibabaInstanceRole().",
)
