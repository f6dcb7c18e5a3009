"""The project and the account that a Huawei client acts in, as far as they are known unasked."""

from __future__ import annotations

from dataclasses import dataclass

from ... import _arguments as arguments
from ..._credentials.search import Settings, environment

PROJECT_VARIABLES = ("HUAWEICLOUD_SDK_PROJECT_ID", "HW_PROJECT_ID", "OS_PROJECT_ID")
DOMAIN_VARIABLES = ("HUAWEICLOUD_SDK_DOMAIN_ID", "HW_DOMAIN_ID", "OS_DOMAIN_ID")


@dataclass(frozen=True)
class Scope:
    """An id that is None is looked up when it is needed."""

    project_id: str | None = None
    domain_id: str | None = None

    def __post_init__(self) -> None:
        for name, value in arguments.given(**vars(self)).items():
            arguments.word(name, value)


def configured_scope(given: Scope, settings: Settings, region: str | None) -> Scope:
    """Fill in what the arguments left out from the environment, and then from the keys' file."""
    # A saved project belongs to the region that was saved with it.
    saved = settings.project_id if settings.region in (None, region) else None
    return Scope(
        given.project_id or environment(*PROJECT_VARIABLES) or saved,
        given.domain_id or environment(*DOMAIN_VARIABLES) or settings.domain_id,
    )
