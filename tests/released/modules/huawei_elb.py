# cloudclient generate huaweicloudsdkelb.v3 ListFlavors
# Made by that command from huaweicloudsdkelb 3.1.219.
"""A typed client. Generate it again to change it."""

from collections.abc import AsyncIterator, Iterator

from cloudclient import AsyncHuaweiClient, HuaweiClient
from cloudclient.generated import Maybe, Model, Operation


class FlavorInfo(Model):
    connection: Maybe[int] = None
    cps: Maybe[int] = None
    tls_connection: Maybe[int] = None
    tls_cps: Maybe[int] = None
    qps: Maybe[int] = None
    bandwidth: Maybe[int] = None
    lcu: Maybe[int] = None
    https_cps: Maybe[int] = None


class Flavor(Model):
    id: Maybe[str] = None
    info: Maybe[FlavorInfo] = None
    name: Maybe[str] = None
    shared: Maybe[bool] = None
    project_id: Maybe[str] = None
    type: Maybe[str] = None
    flavor_sold_out: Maybe[bool] = None
    public_border_group: Maybe[str] = None
    category: Maybe[int] = None


class PageInfo(Model):
    previous_marker: Maybe[str] = None
    next_marker: Maybe[str] = None
    current_count: Maybe[int] = None


class ListFlavorsResponse(Model):
    flavors: Maybe[list[Flavor]] = None
    page_info: Maybe[PageInfo] = None
    request_id: Maybe[str] = None


_SERVICE = "elb"
_HOSTS = {"eu-west-101": "elb.eu-west-101.myhuaweicloud.com"}

_LIST_FLAVORS = Operation(
    ListFlavorsResponse,
    ("marker", str, "params", "marker"),
    ("limit", int, "params", "limit"),
    ("page_reverse", bool, "params", "page_reverse"),
    ("id", list[str], "params", "id"),
    ("name", list[str], "params", "name"),
    ("type", list[str], "params", "type"),
    ("shared", bool, "params", "shared"),
    ("public_border_group", list[str], "params", "public_border_group"),
    ("category", list[int], "params", "category"),
    ("list_all", bool, "params", "list_all"),
    ("flavor_sold_out", bool, "params", "flavor_sold_out"),
    service=_SERVICE,
    method="GET",
    path="/v3/{project_id}/elb/flavors",
    hosts=_HOSTS,
    idempotent=True,
    lists={"flavors": Flavor},
    by_token=("marker", "page_info.next_marker"),
)


class Api:
    """The operations, on a sync client."""

    def __init__(self, client: HuaweiClient) -> None:
        self._client = client

    def list_flavors(
        self,
        *,
        marker: str | None = None,
        limit: int | None = None,
        page_reverse: bool | None = None,
        id: list[str] | None = None,
        name: list[str] | None = None,
        type: list[str] | None = None,
        shared: bool | None = None,
        public_border_group: list[str] | None = None,
        category: list[int] | None = None,
        list_all: bool | None = None,
        flavor_sold_out: bool | None = None,
    ) -> ListFlavorsResponse:
        """Call GET /v3/{project_id}/elb/flavors."""
        return _LIST_FLAVORS.send(self._client, locals())

    def iter_list_flavors(
        self,
        *,
        marker: str | None = None,
        limit: int | None = None,
        page_reverse: bool | None = None,
        id: list[str] | None = None,
        name: list[str] | None = None,
        type: list[str] | None = None,
        shared: bool | None = None,
        public_border_group: list[str] | None = None,
        category: list[int] | None = None,
        list_all: bool | None = None,
        flavor_sold_out: bool | None = None,
    ) -> Iterator[Flavor]:
        """Walk the pages of GET /v3/{project_id}/elb/flavors."""
        return _LIST_FLAVORS.walk(self._client, locals())


class AsyncApi:
    """The operations, on an async client."""

    def __init__(self, client: AsyncHuaweiClient) -> None:
        self._client = client

    async def list_flavors(
        self,
        *,
        marker: str | None = None,
        limit: int | None = None,
        page_reverse: bool | None = None,
        id: list[str] | None = None,
        name: list[str] | None = None,
        type: list[str] | None = None,
        shared: bool | None = None,
        public_border_group: list[str] | None = None,
        category: list[int] | None = None,
        list_all: bool | None = None,
        flavor_sold_out: bool | None = None,
    ) -> ListFlavorsResponse:
        """Call GET /v3/{project_id}/elb/flavors."""
        return await _LIST_FLAVORS.asend(self._client, locals())

    def iter_list_flavors(
        self,
        *,
        marker: str | None = None,
        limit: int | None = None,
        page_reverse: bool | None = None,
        id: list[str] | None = None,
        name: list[str] | None = None,
        type: list[str] | None = None,
        shared: bool | None = None,
        public_border_group: list[str] | None = None,
        category: list[int] | None = None,
        list_all: bool | None = None,
        flavor_sold_out: bool | None = None,
    ) -> AsyncIterator[Flavor]:
        """Walk the pages of GET /v3/{project_id}/elb/flavors."""
        return _LIST_FLAVORS.awalk(self._client, locals())
