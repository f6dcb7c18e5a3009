"""Where Alibaba's SDK, CLI and Terraform keep their keys, and the instance role."""

from __future__ import annotations

from pathlib import Path

from ... import _arguments as arguments
from ..._credentials.files import read_ini, unquoted
from ..._credentials.model import Credentials
from ..._credentials.search import (
    KeyFile,
    KeyNames,
    Search,
    Settings,
    cli_profile,
    environment,
    keys_in,
    named,
    require_mode,
    text_in,
)
from ..._public import public
from ..._signing.encoding import encode
from ..._transport.metadata import MetadataService

_FILE_NAMES = KeyNames("access_key_id", "access_key_secret")


def _read_cli_file(path: Path, profile: str | None) -> Settings | None:
    if (environment("ALIBABA_CLOUD_CLI_PROFILE_DISABLED") or "").lower() == "true":
        return None
    values, where = cli_profile(path, profile)
    mode = text_in(values, "mode")
    require_mode(mode, ["AK", "StsToken"], where)
    # A profile that was switched to AK keeps its old token, which must not be sent.
    tokens = () if (mode or "").lower() == "ak" else ("sts_token",)
    keys = keys_in(values, _FILE_NAMES._replace(tokens=tokens), where)
    return Settings(keys, text_in(values, "region_id")) if keys else None


def _read_sdk_file(path: Path, profile: str | None) -> Settings | None:
    name = profile or "default"
    section, where = named(read_ini(path), name) or {}, f"The profile {name!r} in {path}"
    # As in Alibaba's SDK, a value ends at #, even with no blank before it.
    values = {key: unquoted(value.partition("#")[0]) for key, value in section.items()}
    require_mode(text_in(values, "type"), ["access_key"], where)
    keys = keys_in(values, _FILE_NAMES, where)
    return Settings(keys) if keys else None


def _variables(prefix: str, access_key: str, secret_key: str) -> KeyNames:
    return KeyNames(prefix + access_key, prefix + secret_key, (f"{prefix}SECURITY_TOKEN",))


SEARCH = Search(
    "Alibaba Cloud",
    # Not the CLI's bare ACCESS_KEY_ID or REGION, which may be meant for another cloud.
    key_variables=[
        _variables("ALIBABA_CLOUD_", "ACCESS_KEY_ID", "ACCESS_KEY_SECRET"),
        _variables("ALIBABACLOUD_", "ACCESS_KEY_ID", "ACCESS_KEY_SECRET"),
        _variables("ALICLOUD_", "ACCESS_KEY_ID", "ACCESS_KEY_SECRET"),
        _variables("ALICLOUD_", "ACCESS_KEY", "SECRET_KEY"),
    ],
    region_variables=[
        "ALIBABA_CLOUD_REGION_ID",
        "ALIBABACLOUD_REGION_ID",
        "ALICLOUD_REGION_ID",
        "ALIBABA_CLOUD_REGION",
        "ALICLOUD_REGION",
    ],
    profile_variables=["ALIBABA_CLOUD_PROFILE", "ALIBABACLOUD_PROFILE", "ALICLOUD_PROFILE"],
    files=[
        KeyFile("~/.aliyun/config.json", _read_cli_file),
        KeyFile(
            "~/.alibabacloud/credentials.ini", _read_sdk_file, "ALIBABA_CLOUD_CREDENTIALS_FILE"
        ),
    ],
)


@public
class AlibabaInstanceRole:
    """A provider of the credentials of this ECS instance's RAM role.

    Pass it as `credentials`. It asks the metadata service at `endpoint`, never through a proxy,
    and raises `ConfigurationError` if a reply takes over `timeout` seconds or holds no keys.
    Giving `role_name` saves the request that asks for it.
    """

    def __init__(
        self,
        role_name: str | None = None,
        *,
        endpoint: str = "http://100.100.100.200",
        timeout: float = 3,
    ) -> None:
        self._role_name = None if role_name is None else arguments.word("role_name", role_name)
        self._service = MetadataService(endpoint, timeout)

    def __call__(self) -> Credentials:
        headers = self._service.session_header(
            "/latest/api/token",
            "X-aliyun-ecs-metadata-token-ttl-seconds",
            "X-aliyun-ecs-metadata-token",
        )
        roles = "/latest/meta-data/ram/security-credentials/"
        role = self._role_name or self._service.get(roles, headers).body.decode(errors="replace")
        reply = self._service.get(roles + encode(role.strip()[:256]), headers)
        names = KeyNames("AccessKeyId", "AccessKeySecret", ("SecurityToken",))
        return self._service.credentials(reply, names, "expiration")
