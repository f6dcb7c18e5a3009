"""The project and the account that a Huawei client acts in, as far as they are known unasked."""

from __future__ import annotations

import re
from dataclasses import dataclass

from .... import _arguments as arguments
from ...._credentials.fields import environment
from ...._credentials.search import Settings
from .roles import HuaweiAgency
from .search import SEARCH

PROJECT_VARIABLES = ("HUAWEICLOUD_SDK_PROJECT_ID", "HW_PROJECT_ID", "OS_PROJECT_ID")
DOMAIN_VARIABLES = ("HUAWEICLOUD_SDK_DOMAIN_ID", "HW_DOMAIN_ID", "OS_DOMAIN_ID")


@dataclass(frozen=True, repr=False, eq=False)
class Scope:
    """An id that is None is looked up when it is needed."""

    project_id: str | None = None
    domain_id: str | None = None
    project_name: str | None = None
    """The project to look up, if it is not the one that is named after the region."""

    def __post_init__(self) -> None:
        for name, value in arguments.given(
            project_id=self.project_id, domain_id=self.domain_id
        ).items():
            arguments.word(name, value)


def configured_scope(given: Scope, settings: Settings, region: str | None) -> Scope:
    """Fill in what the arguments left out from the environment, and then from the keys' file."""
    # A project belongs to the region that was set or saved with it.
    region_variable = environment(*SEARCH.region_variables)
    elsewhere = region_variable not in (None, region)
    name = environment("HW_PROJECT_NAME", "OS_PROJECT_NAME")
    name_says = re.match(r"([a-z]+-[a-z]+-\d+)(_|$)", name or "")  # As in cn-north-4_web.
    if name_says[1] != region if name_says else elsewhere:
        name = None
    if isinstance(settings.credentials, HuaweiAgency):  # The ids in settings are the base keys'.
        return Scope(given.project_id, given.domain_id, name)
    # The SDK has no variable for the region, so its project goes with any.
    variables = PROJECT_VARIABLES[:1] if elsewhere else PROJECT_VARIABLES
    saved = settings.project_id if settings.region in (None, region) and not name else None
    return Scope(
        given.project_id or environment(*variables) or saved,
        given.domain_id or environment(*DOMAIN_VARIABLES) or settings.domain_id,
        name,
    )
