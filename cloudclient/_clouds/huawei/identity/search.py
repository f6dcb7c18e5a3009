"""Where Huawei's SDK, Terraform and CLI find their keys."""

from __future__ import annotations

import re
from pathlib import Path

from ...._client.endpoints import with_hosts
from ...._credentials.fields import (
    KeyNames,
    cli_profile,
    environment,
    is_on,
    keys_in,
    named,
    required,
    seconds_in,
    text_in,
    unsupported,
    whole_set,
)
from ...._credentials.files import read_ini
from ...._credentials.model import Credentials, Provider
from ...._credentials.search import (
    Inherited,
    KeyFile,
    Search,
    Settings,
    Variables,
    key_variables,
    with_region,
)
from ...._errors import ConfigurationError
from .roles import HuaweiAgency, HuaweiInstanceRole, HuaweiOidc, HuaweiPodIdentity

_OIDC = "HUAWEICLOUD_OIDC_"
_ASSUME = "HW_ASSUME_ROLE_"
_POD = ("HC_CONTAINER_CREDENTIALS_FULL_URI", "HC_CONTAINER_AUTHORIZATION_TOKEN_FILE")


def _oidc(inherited: Inherited) -> Settings | None:
    tokens = (f"{_OIDC}ID_TOKEN", f"{_OIDC}TOKEN_FILE")
    if not whole_set(f"{_OIDC}PROVIDER_URN", f"{_OIDC}AGENCY_URN", tokens):
        return None
    token, duration = environment(tokens[0]), f"{_OIDC}DURATION_SECONDS"
    provider = HuaweiOidc(
        token=token,
        token_file=None if token else environment(tokens[1]),
        provider_urn=environment(f"{_OIDC}PROVIDER_URN"),
        agency_urn=environment(f"{_OIDC}AGENCY_URN"),
        session_name=environment(f"{_OIDC}SESSION_NAME"),
        policy=environment(f"{_OIDC}POLICY"),
        policy_ids=re.findall(r"[^,\s]+", environment(f"{_OIDC}POLICY_IDS") or "") or None,
        duration=seconds_in(environment(duration), duration),
        **inherited,
    )
    return Settings(provider, origin=f"The agency in {_OIDC}AGENCY_URN")


def _federation(idp_id: str, token_file: str, token: str | None = None) -> Variables:
    """Takes the names of the variables."""

    def read(inherited: Inherited) -> Settings | None:
        if not whole_set(idp_id, (token_file, token) if token else token_file):
            return None
        text = environment(token) if token else None
        file = None if text else environment(token_file)
        provider = HuaweiOidc(idp_id=environment(idp_id), token=text, token_file=file, **inherited)
        return Settings(provider, origin=f"The identity provider in {idp_id}")

    return Variables(idp_id, read)


def _pod_identity(inherited: Inherited) -> Settings | None:
    if not whole_set(*_POD):
        return None
    url, token_file = (environment(name) or "" for name in _POD)
    provider = HuaweiPodIdentity(url=url, token_file=token_file, **inherited)
    return Settings(provider, origin=f"The pod identity in {_POD[0]}")


def _agency_on_top(base: Settings, inherited: Inherited) -> Settings:
    """As in Terraform, where a profile's own agency outranks the variable's."""
    name, accounts = f"{_ASSUME}AGENCY_NAME", (f"{_ASSUME}DOMAIN_ID", f"{_ASSUME}DOMAIN_NAME")
    if isinstance(base.credentials, HuaweiAgency) or not environment(name):
        return base
    whole_set(name, accounts)
    domain_id, duration = environment(accounts[0]), f"{_ASSUME}DURATION"
    agency = HuaweiAgency(
        base.credentials,
        agency_name=environment(name) or "",
        domain_id=domain_id,
        domain_name=None if domain_id else environment(accounts[1]),
        duration=seconds_in(environment(duration), duration) or 3600,
        **_with_iam(inherited, base.iam_endpoint),
    )
    return base._replace(credentials=agency, origin=f"{base.origin}, and then the agency in {name}")


def _with_iam(inherited: Inherited, host: str | None) -> Inherited:
    return {**inherited, "endpoint": with_hosts(inherited.get("endpoint"), iam=host)}


def _read_sdk_file(path: Path, profile: str | None, inherited: Inherited) -> Settings | None:
    sections = read_ini(path)
    for kind in ("basic", "global"):  # Kinds of credentials, not profiles.
        values, where = named(sections, kind) or {}, f"[{kind}] in {path}"
        iam = text_in(values, "iam_endpoint")
        found: Credentials | Provider | None
        if text_in(values, "idp_id", "id_token_file"):
            found = HuaweiOidc(
                idp_id=required(values, "idp_id", where),
                token_file=required(values, "id_token_file", where),
                **_with_iam(inherited, iam),
            )
        else:
            found = keys_in(values, KeyNames("ak", "sk", ("security_token",)), where)
        if found:
            project_id, domain_id = text_in(values, "project_id"), _domain_id(sections, values)
            return Settings(found, None, project_id, domain_id, iam, where)
    return None


def _domain_id(sections: dict[str, dict[str, str]], used: dict[str, str]) -> str | None:
    """The SDK keeps it in [global], whose keys may be another account's."""
    other = named(sections, "global") or {}
    same_keys = all(other.get(name) in (None, used.get(name)) for name in ("ak", "idp_id"))
    return text_in(used, "domain_id") or (text_in(other, "domain_id") if same_keys else None)


def _read_cli_file(path: Path, profile: str | None, inherited: Inherited) -> Settings | None:
    values, where = cli_profile(path, profile)
    mode, region = text_in(values, "mode") or "AKSK", text_in(values, "region")
    found: Credentials | Provider | None
    if mode.lower() == "ecsagency":
        found = HuaweiInstanceRole()
    elif mode.lower() == "aksk":
        names = KeyNames("accessKeyId", "secretAccessKey", ("securityToken",))
        if (found := keys_in(values, names, where)) is None:
            return None
        if is_on(values.get("authencrypt")) or re.search("[+/=]", found.access_key):
            raise ConfigurationError(
                f"{where} is encrypted. Run: hcloud configure set --cli-auth-encrypt=false"
            )
    else:
        raise unsupported(mode, where, "Use AKSK or ecsAgency, or pass a provider as credentials")
    if agency := text_in(values, "agencyName"):
        domain_id = text_in(values, "agencyDomainId")
        found = HuaweiAgency(
            found,
            agency_name=agency,
            domain_id=domain_id,
            domain_name=None if domain_id else required(values, "agencyDomainName", where),
            api="iam",
            **with_region(inherited, region),
        )
        where += ", by its agencyName"
    return Settings(
        found, region, text_in(values, "projectId"), text_in(values, "domainId"), origin=where
    )


SEARCH = Search(
    "Huawei Cloud",
    [
        Variables(f"{_OIDC}AGENCY_URN", _oidc),
        _federation("HUAWEICLOUD_SDK_IDP_ID", "HUAWEICLOUD_SDK_ID_TOKEN_FILE"),
        _federation(f"{_ASSUME}IDP_ID", f"{_ASSUME}ID_TOKEN_FILE", f"{_ASSUME}ID_TOKEN"),
        key_variables(
            KeyNames(
                "HUAWEICLOUD_SDK_AK", "HUAWEICLOUD_SDK_SK", ("HUAWEICLOUD_SDK_SECURITY_TOKEN",)
            ),
            KeyNames("HW_ACCESS_KEY", "HW_SECRET_KEY", ("HW_SECURITY_TOKEN",)),
            KeyNames("OS_ACCESS_KEY", "OS_SECRET_KEY", ("OS_SECURITY_TOKEN",)),
        ),
        KeyFile(
            "~/.huaweicloud/credentials",
            _read_sdk_file,
            "HUAWEICLOUD_SDK_CREDENTIALS_FILE",
            has_profiles=False,
        ),
        KeyFile("~/.hcloud/config.json", _read_cli_file, "HW_SHARED_CONFIG_FILE"),
        Variables(_POD[0], _pod_identity),
    ],
    region_variables=["HW_REGION_NAME", "OS_REGION_NAME"],
    profile_variables=["HW_PROFILE"],
    role_on_top=_agency_on_top,
    other_ways="For the role of an instance, pass credentials=HuaweiInstanceRole().",
)
