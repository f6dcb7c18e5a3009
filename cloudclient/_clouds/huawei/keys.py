"""Where Huawei's SDK, Terraform and CLI keep their keys, and the instance role."""

from __future__ import annotations

import re
from pathlib import Path

from ..._credentials.files import read_ini
from ..._credentials.model import Credentials
from ..._credentials.search import (
    KeyFile,
    KeyNames,
    Search,
    Settings,
    cli_profile,
    keys_in,
    named,
    require_mode,
    text_in,
)
from ..._errors import ConfigurationError
from ..._public import public
from ..._transport.metadata import MetadataService


def _read_sdk_file(path: Path, profile: str | None) -> Settings | None:
    sections = read_ini(path)
    for kind in ("basic", "global"):  # Kinds of credentials, not profiles.
        values, where = named(sections, kind) or {}, f"[{kind}] in {path}"
        if keys := keys_in(values, KeyNames("ak", "sk", ("security_token",)), where):
            return Settings(keys, None, text_in(values, "project_id"), _domain_id(sections, values))
        require_mode("id_token_file" if "id_token_file" in values else None, ["ak and sk"], where)
    return None


def _domain_id(sections: dict[str, dict[str, str]], used: dict[str, str]) -> str | None:
    """The SDK keeps it in [global], whose keys may be another account's."""
    other = named(sections, "global") or {}
    same_keys = other.get("ak") in (None, used.get("ak"))
    return text_in(used, "domain_id") or (text_in(other, "domain_id") if same_keys else None)


def _read_cli_file(path: Path, profile: str | None) -> Settings | None:
    values, where = cli_profile(path, profile)
    require_mode(text_in(values, "mode"), ["AKSK"], where)
    keys = keys_in(values, KeyNames("accessKeyId", "secretAccessKey", ("securityToken",)), where)
    if keys is None:
        return None
    if str(values.get("authencrypt")).lower() == "true" or re.search("[+/=]", keys.access_key):
        raise ConfigurationError(
            f"{where} is encrypted. Run: hcloud configure set --cli-auth-encrypt=false"
        )
    return Settings(
        keys, text_in(values, "region"), text_in(values, "projectId"), text_in(values, "domainId")
    )


SEARCH = Search(
    "Huawei Cloud",
    key_variables=[
        KeyNames("HUAWEICLOUD_SDK_AK", "HUAWEICLOUD_SDK_SK", ("HUAWEICLOUD_SDK_SECURITY_TOKEN",)),
        KeyNames("HW_ACCESS_KEY", "HW_SECRET_KEY", ("HW_SECURITY_TOKEN",)),
        KeyNames("OS_ACCESS_KEY", "OS_SECRET_KEY", ("OS_SECURITY_TOKEN",)),
    ],
    region_variables=["HW_REGION_NAME", "OS_REGION_NAME"],
    profile_variables=["HW_PROFILE"],
    files=[
        KeyFile(
            "~/.huaweicloud/credentials",
            _read_sdk_file,
            "HUAWEICLOUD_SDK_CREDENTIALS_FILE",
            has_profiles=False,
        ),
        KeyFile("~/.hcloud/config.json", _read_cli_file, "HW_SHARED_CONFIG_FILE"),
    ],
)


@public
class HuaweiInstanceRole:
    """A provider of the credentials of this Huawei Cloud instance's IAM agency.

    Pass it as `credentials`. It asks the metadata service at `endpoint`, never through a proxy,
    and raises `ConfigurationError` if a reply takes over `timeout` seconds or holds no keys.
    """

    def __init__(self, *, endpoint: str = "http://169.254.169.254", timeout: float = 3) -> None:
        self._service = MetadataService(endpoint, timeout)

    def __call__(self) -> Credentials:
        headers = self._service.session_header(
            "/meta-data/latest/api/token", "X-Metadata-Token-Ttl-Seconds", "X-Metadata-Token"
        )
        reply = self._service.get("/openstack/latest/securitykey", headers)
        names = KeyNames("access", "secret", ("securitytoken",))
        return self._service.credentials(reply, names, "expires_at", inside="credential")
