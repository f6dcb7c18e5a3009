"""The search for a cloud's keys: the argument, and then each of the cloud's sources in turn."""

from __future__ import annotations

import os
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from .._errors import ConfigurationError
from .fields import KeyNames, environment, keys_in
from .model import Credentials, Provider

Inherited = Mapping[str, Any]
"""The options that a provider found by the search takes from its client, such as `endpoint`."""


class Settings(NamedTuple):
    """The credentials, and what was saved beside them."""

    credentials: Credentials | Provider
    region: str | None = None
    project_id: str | None = None
    domain_id: str | None = None
    iam_endpoint: str | None = None
    origin: str = "The credentials argument"
    """The variable, file or role that gave the keys, as the start of a sentence."""


class Variables(NamedTuple):
    """A source in the environment. It is passed over if a profile is asked for."""

    names: str
    read: Callable[[Inherited], Settings | None]


class KeyFile(NamedTuple):
    default_path: str
    read: Callable[[Path, str | None, Inherited], Settings | None]
    """Takes the path and the profile asked for. Gives None if that profile has no keys there."""
    variable: str | None = None
    """The environment variable that moves the file."""
    has_profiles: bool = True

    def path(self) -> Path:
        moved = self.variable and environment(self.variable)
        return Path(os.path.expanduser(moved or self.default_path))


class Search(NamedTuple):
    """Where one cloud's tools keep their settings, in the order in which they look."""

    cloud: str
    sources: Sequence[Variables | KeyFile]
    region_variables: Sequence[str]
    profile_variables: Sequence[str]
    role_on_top: Callable[[Settings, Inherited], Settings] = lambda settings, inherited: settings
    """Assumes the role that the environment names, if any, with whatever keys were found."""
    other_ways: str = ""
    """A sentence on the ways to get keys that the search does not try."""

    def settings(
        self, credentials: Credentials | Provider | None, profile: str | None, **inherited: Any
    ) -> Settings:
        if credentials is not None:
            if profile is not None:
                raise ValueError("Give credentials or profile, not both.")
            return Settings(credentials)
        inherited["region"] = inherited.get("region") or environment(*self.region_variables)
        looked: list[str] = []
        try:
            settings = self._first(profile, inherited, looked)
            looked.append("the environment")
            return self.role_on_top(
                settings, {**inherited, "region": self.region(inherited["region"], settings)}
            )
        except ValueError as error:  # A provider refused what a setting holds.
            problem = f"A setting in {looked[-1]} is unusable: {str(error).rstrip('.')}."
        raise ConfigurationError(problem)

    def region(self, given: str | None, settings: Settings) -> str | None:
        if given is not None:
            return given
        return environment(*self.region_variables) or settings.region

    def missing_region(self) -> ConfigurationError:
        return ConfigurationError(
            f"No {self.cloud} region given. Pass region=, or set {self.region_variables[0]}."
        )

    def _first(self, profile: str | None, inherited: Inherited, looked: list[str]) -> Settings:
        for source in self.sources:
            if isinstance(source, Variables):
                if profile is None:
                    looked.append(source.names)
                    if settings := source.read(inherited):
                        return settings
                continue
            if profile is None:  # Only now: a profile's variable does not outrank key variables.
                profile = environment(*self.profile_variables)
            if profile is not None and not source.has_profiles:
                continue
            path = source.path()
            looked.append(str(path))
            if os.path.exists(path):
                if settings := source.read(path, profile, inherited):
                    return settings
                looked[-1] += " (has no such keys)"
            elif source.variable and environment(source.variable):
                raise ConfigurationError(f"{source.variable} names {path}, which does not exist.")
            else:
                looked[-1] += " (absent)"
        wanted = "" if profile is None else f" for the profile {profile!r}"
        raise ConfigurationError(
            f"No {self.cloud} credentials found{wanted}. Pass credentials=Credentials(...), or put "
            f"them in one of the places searched: {'; '.join(looked)}. {self.other_ways}".rstrip()
        )


def key_variables(*pairs: KeyNames) -> Variables:
    def read(inherited: Inherited) -> Settings | None:
        # A whole pair comes before a half one, since two pairs may share a name.
        for enough in (all, any):
            for names in pairs:
                if enough(environment(name) for name in names[:2]):
                    values = {name.lower(): environment(name) for name in (*names[:2], *names[2])}
                    if keys := keys_in(values, names, "The environment"):
                        return Settings(keys, origin=f"The variable {names.access_key}")
        return None

    return Variables("; ".join(f"{names[0]} and {names[1]}" for names in pairs), read)


def with_region(inherited: Inherited, saved: str | None) -> dict[str, Any]:
    """The options, with a profile's region if nothing else gives one."""
    return {**inherited, "region": inherited.get("region") or saved}
