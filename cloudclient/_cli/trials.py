"""The assumptions about each cloud that a read can settle. None of them risks a wrong signature.

A trial gives None if its claim holds, and otherwise what it found. An error counts against it.
"""

from __future__ import annotations

from collections.abc import Callable
from datetime import datetime, timedelta
from itertools import islice
from typing import Any, NamedTuple

from .._clouds.alibaba import network as alibaba
from .._clouds.alibaba.client import AlibabaClient
from .._clouds.huawei.client import HuaweiClient
from .._clouds.huawei.hosts import EU
from .._clouds.huawei.network import DEFAULT_LIMIT
from .._clouds.kingsoft import network as kingsoft
from .._clouds.kingsoft.client import KingsoftClient
from .._errors import APIError, NotFoundError
from .account import Client

_ABSENT = "00000000-0000-4000-8000-000000000000"
_SLACK = timedelta(minutes=15)


class Untestable(Exception):
    """This account cannot settle the claim. The message says why."""


class Trial(NamedTuple):
    claim: str
    run: Callable[[Any, datetime], str | None]
    """Takes the cloud's client and the cloud's time."""


def _first_ids(client: Client, least: int) -> list[str]:
    ids = [vpc.id for vpc in client.vpcs.list()]
    if len(ids) < least:
        raise Untestable(f"it takes {least} or more VPCs")
    return ids


def _small_pages_agree(client: Client, now: datetime) -> str | None:
    ids = _first_ids(client, 2)[:5]
    paged = [vpc.id for vpc in islice(client.vpcs.iter(1), len(ids))]
    return None if paged == ids else "pages of one gave other VPCs, or another order"


def _missing(client: Client, id: str = _ABSENT) -> NotFoundError | None:
    try:
        client.vpcs.get(id)
    except NotFoundError as error:
        return error
    return None


def _missing_is_not_found(client: Client, now: datetime) -> str | None:
    return None if _missing(client) else "a VPC came back"


def _short_page_is_last(client: HuaweiClient, now: datetime) -> str | None:
    if len(ids := _first_ids(client, 1)) == DEFAULT_LIMIT:
        raise Untestable("the first page is full")
    return "more VPCs came after it" if client.vpcs.list(marker=ids[-1]) else None


def _every_enterprise_project(client: HuaweiClient, now: datetime) -> str | None:
    every = client.vpcs.list(enterprise_project_id="all_granted_eps")
    if not (others := {vpc.id for vpc in every if vpc.enterprise_project_id not in ("", "0")}):
        raise Untestable("it takes a VPC outside the default enterprise project")
    return None if others <= set(_first_ids(client, 0)) else "some were left out"


def _europe_is_at_eu(client: HuaweiClient, now: datetime) -> None:
    if client._options.region != EU or client._options.endpoints:
        raise Untestable(f"it takes --region {EU}, and no --endpoint")
    client.vpcs.list(1)


def _kingsoft_page_sizes(client: KingsoftClient, now: datetime) -> str | None:
    least, most = kingsoft.MIN_PAGE, kingsoft.MAX_PAGE
    for size in (least, most, least - 1, most + 1):
        params, accepted = {"MaxResults": size}, True
        try:
            client.call(
                "vpc", "DescribeVpcs", version=kingsoft.VERSION, params=params, method="GET"
            )
        except APIError as error:
            if type(error) is not APIError:
                raise
            accepted = False
        if accepted != (least <= size <= most):
            return f"{size} was {'accepted' if accepted else 'refused'}"
    return None


def _token_outlives_its_size(client: KingsoftClient, now: datetime) -> str | None:
    size = kingsoft.MIN_PAGE
    ids, marker = _first_ids(client, size + 1), client.vpcs.list(size).next_marker
    rest = [vpc.id for vpc in client.vpcs.list(size + 2, marker)]
    return None if marker and rest == ids[size : 2 * size + 2] else "it led to other VPCs"


def _times_are_beijings(client: KingsoftClient, now: datetime) -> str | None:
    # Only a time that would be in the future in a zone to the west can rule that zone out.
    newest = max(filter(None, (vpc.created_at for vpc in client.vpcs.list())), default=None)
    if newest is None or newest + timedelta(hours=8) < now + _SLACK:
        raise Untestable("it takes a VPC that was made in the last 7 hours")
    return "a VPC was made in the future" if newest > now + _SLACK else None


def _bills_parse(client: KingsoftClient, now: datetime) -> None:
    month = now.date().replace(day=1) - timedelta(days=1)
    bills = client.billing.monthly(month), next(client.billing.instances(month), None)
    if not all(bills):
        raise Untestable("it takes a bill for last month")


def _alibaba_missing(client: AlibabaClient, now: datetime) -> str | None:
    if (error := _missing(client, "vpc-" + "0" * 21)) is None:
        return "a VPC came back"
    return None if error.status_code == 200 else f"it is {error.code}, which we handle too"


def _form_is_read(client: AlibabaClient, now: datetime) -> str | None:
    size = alibaba.MAX_PAGE
    reply = client.call("vpc", "DescribeVpcs", version=alibaba.VERSION, params={"PageSize": size})
    got = reply.get("PageSize") if isinstance(reply, dict) else None
    return None if got == size else f"the reply has the PageSize {got}"


_MISSING = Trial("A missing VPC is a NotFoundError", _missing_is_not_found)

TRIALS = {
    "huawei": [
        Trial("A marker leads on in one order", _small_pages_agree),
        Trial("A page shorter than its limit is the last", _short_page_is_last),
        Trial("A plain listing covers every enterprise project", _every_enterprise_project),
        Trial(f"VPC in {EU} is at .eu", _europe_is_at_eu),
        _MISSING,
    ],
    "kingsoft": [
        Trial("MaxResults is from 5 to 1,000", _kingsoft_page_sizes),
        Trial("A NextToken stays good when the page size changes", _token_outlives_its_size),
        Trial("Times without a zone are UTC+8", _times_are_beijings),
        Trial("Monthly and instance bills have the JSON that we expect", _bills_parse),
        _MISSING,
    ],
    "alibaba": [
        Trial("DescribeVpcs keeps one order from page to page", _small_pages_agree),
        Trial("DescribeVpcs takes a PageSize of 50, in a form", _form_is_read),
        Trial("A missing VPC is a 200 with an empty id", _alibaba_missing),
    ],
}
