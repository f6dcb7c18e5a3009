"""The search for a cloud's keys and settings: arguments, then the environment, then files."""

from __future__ import annotations

import os
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

from pydantic import ValidationError

from .._errors import ConfigurationError
from .files import read_ini, read_json, unquoted
from .model import Credentials, Provider

T = TypeVar("T")


class KeyNames(NamedTuple):
    """What one source calls the parts of a key."""

    access_key: str
    secret_key: str
    tokens: tuple[str, ...] = ()


class Settings(NamedTuple):
    credentials: Credentials | Provider
    region: str | None = None
    project_id: str | None = None
    domain_id: str | None = None


@dataclass(frozen=True)
class KeyFile:
    default_path: str
    read: Callable[[Path, str | None], Settings | None]
    """Takes the path and the profile asked for. Gives None if that profile has no keys there."""
    variable: str | None = None
    """The environment variable that moves the file."""
    has_profiles: bool = True

    def path(self) -> Path:
        moved = self.variable and environment(self.variable)
        return Path(os.path.expanduser(moved or self.default_path))


@dataclass(frozen=True)
class Search:
    """Where one cloud's tools keep their settings."""

    cloud: str
    key_variables: Sequence[KeyNames]
    region_variables: Sequence[str]
    profile_variables: Sequence[str]
    files: Sequence[KeyFile]

    def settings(self, credentials: Credentials | Provider | None, profile: str | None) -> Settings:
        """The credentials, with any region and project that were saved beside them."""
        if credentials is not None:
            if profile is not None:
                raise ValueError("Give credentials or profile, not both.")
            return Settings(credentials)
        if profile is None and (found := self._from_environment()):
            return Settings(found)

        looked = []
        if profile is None:
            looked += [f"{names[0]} and {names[1]}" for names in self.key_variables]
            profile = environment(*self.profile_variables)
        for file in self.files:
            if profile is not None and not file.has_profiles:
                continue
            path = file.path()
            if os.path.exists(path):
                if settings := file.read(path, profile):
                    return settings
                looked.append(f"{path} (has no such keys)")
            elif file.variable and environment(file.variable):
                raise ConfigurationError(f"{file.variable} names {path}, which does not exist.")
            else:
                looked.append(f"{path} (absent)")
        wanted = "" if profile is None else f" for the profile {profile!r}"
        raise ConfigurationError(
            f"No {self.cloud} credentials found{wanted}. Pass credentials=Credentials(...), "
            f"or put them in one of the places searched: {'; '.join(looked)}."
        )

    def region(self, given: str | None, settings: Settings) -> str | None:
        if given is not None:
            return given
        return environment(*self.region_variables) or settings.region

    def missing_region(self) -> ConfigurationError:
        return ConfigurationError(
            f"No {self.cloud} region given. Pass region=, or set {self.region_variables[0]}."
        )

    def _from_environment(self) -> Credentials | None:
        # A whole pair comes before a half one, since two pairs may share a name.
        for enough in (all, any):
            for names in self.key_variables:
                if enough(environment(name) for name in names[:2]):
                    values = {name.lower(): environment(name) for name in (*names[:2], *names[2])}
                    return keys_in(values, names, "The environment")
        return None


def environment(*names: str) -> str | None:
    """The first of these variables that is not blank."""
    return next(filter(None, (unquoted(os.environ.get(name, "")) for name in names)), None)


def text_in(values: Mapping[str, Any], *names: str) -> str | None:
    """The first of these fields that holds text. The keys of `values` are in lower case."""
    found = (values.get(name.lower()) for name in names)
    return next((value for value in found if value and isinstance(value, str)), None)


def keys_in(
    values: Mapping[str, Any], names: KeyNames, where: str, expires_at: Any = None
) -> Credentials | None:
    """The key in one source, or None if it has neither half."""
    access_key, secret_key = text_in(values, names.access_key), text_in(values, names.secret_key)
    if not access_key and not secret_key:
        return None
    if not access_key or not secret_key:
        present, absent = names[:2] if access_key else names[1::-1]
        raise ConfigurationError(f"{where} has {present} but no {absent}.")
    if "\ufffd" in access_key + secret_key:
        raise ConfigurationError(f"{where} has a key that is not UTF-8 text. Save it as UTF-8.")
    try:
        return Credentials(
            access_key=access_key,
            secret_key=secret_key,
            security_token=text_in(values, *names.tokens),
            expires_at=expires_at,
        )
    except ValidationError as error:
        first = error.errors()[0]
        problem = f"{first['loc'][0]} {first['msg'].removeprefix('Value error, ')}"
    raise ConfigurationError(f"{where} has an unusable key: {problem}.")


def named(entries: Mapping[str, T], name: str) -> T | None:
    """The entry of this name, or else of this name in another letter case."""
    if name in entries:
        return entries[name]
    return next((entry for key, entry in entries.items() if key.lower() == name.lower()), None)


def cli_profile(path: Path, profile: str | None) -> tuple[dict[str, Any], str]:
    """A profile from a CLI's `{"current": …, "profiles": […]}` file, and what to call it.

    The profile is laid over the file's own fields, and is empty if there is none of that name.
    """
    document = read_json(path)
    name = profile or text_in(document, "current") or "default"
    profiles = document.get("profiles") or []
    if not isinstance(profiles, list) or not all(isinstance(entry, dict) for entry in profiles):
        raise ConfigurationError(f"{path}: profiles is not a list of objects.")
    found = named({str(entry.get("name")): entry for entry in profiles}, name)
    if profiles and found is None and profile is None and text_in(document, "current"):
        raise ConfigurationError(f"{path}: current names the profile {name!r}, which it lacks.")
    return document | found if found else {}, f"The profile {name!r} in {path}"


def require_mode(mode: str | None, supported: Sequence[str], where: str) -> None:
    if mode and mode.lower() not in map(str.lower, supported):
        raise ConfigurationError(
            f"{where} uses the mode {mode!r}, which is not supported. "
            f"Use {' or '.join(supported)}, or pass a provider as credentials."
        )


def botocore_files(tool: str) -> list[KeyFile]:
    """The `credentials` and `config` files of botocore (`tool` is aws) or its fork (ks)."""
    names = KeyNames(
        f"{tool}_access_key_id",
        f"{tool}_secret_access_key",
        (f"{tool}_session_token", f"{tool}_security_token"),
    )

    def section(path: Path, profile: str) -> dict[str, str]:
        sections = read_ini(path) if os.path.exists(path) else {}
        return named(sections, f"profile {profile}") or named(sections, profile) or {}

    def read(path: Path, profile: str | None) -> Settings | None:
        profile = profile or "default"
        values, where = section(path, profile), f"The profile {profile!r} in {path}"
        for mode in ("role_arn", "credential_process", "sso_session", "sso_start_url"):
            require_mode(mode if mode in values else None, [names.access_key], where)
        if keys := keys_in(values, names, where):
            region = values.get("region") or section(config.path(), profile).get("region")
            return Settings(keys, region)
        return None

    config = KeyFile(f"~/.{tool}/config", read, f"{tool.upper()}_CONFIG_FILE")
    shared = KeyFile(f"~/.{tool}/credentials", read, f"{tool.upper()}_SHARED_CREDENTIALS_FILE")
    return [shared, config]
