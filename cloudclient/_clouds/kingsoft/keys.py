"""Where Kingsoft's SDKs and Terraform keep their keys."""

from __future__ import annotations

from pathlib import Path

from ..._credentials.files import read_ini, read_json
from ..._credentials.search import (
    KeyFile,
    KeyNames,
    Search,
    Settings,
    botocore_files,
    keys_in,
    named,
)


def _read_kscore_file(path: Path, profile: str | None) -> Settings | None:
    values = named(read_ini(path), "Credentials") or {}
    keys = keys_in(values, KeyNames("ks_access_key_id", "ks_secret_access_key"), str(path))
    return Settings(keys) if keys else None


def _read_php_file(path: Path, profile: str | None) -> Settings | None:
    keys = keys_in(read_json(path), KeyNames("ak", "sk"), str(path))
    return Settings(keys) if keys else None


SEARCH = Search(
    "Kingsoft Cloud",
    key_variables=[
        KeyNames("KSYUN_ACCESS_KEY", "KSYUN_SECRET_KEY"),
        KeyNames("KSYUN_SECRET_ID", "KSYUN_SECRET_KEY"),
        KeyNames(
            "KS_ACCESS_KEY_ID", "KS_SECRET_ACCESS_KEY", ("KS_SECURITY_TOKEN", "KS_SESSION_TOKEN")
        ),
    ],
    region_variables=["KSYUN_REGION", "KS_DEFAULT_REGION"],
    profile_variables=["KS_DEFAULT_PROFILE", "KS_PROFILE"],
    files=[
        *botocore_files("ks"),
        KeyFile("/etc/kscore.cfg", _read_kscore_file, "KSC_CONFIG", has_profiles=False),
        KeyFile("./.kscore.cfg", _read_kscore_file, has_profiles=False),
        KeyFile("~/.ksyun/config", _read_php_file, has_profiles=False),
    ],
)
