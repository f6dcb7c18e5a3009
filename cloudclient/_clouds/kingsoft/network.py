"""What Kingsoft's VPCs and subnets share: the actions, pages and replies of its VPC service."""

from collections.abc import Callable
from typing import Any, ClassVar, TypeVar, cast

from ..._calls.flow import Flow
from ..._calls.reply import Reply
from ..._client.call_builder import CallOptions
from ..._paging.pages import Markers, Page
from ..._resources.lifecycle import Lifecycle, Options, R_co
from ..._resources.models import Model, Text
from .api import KingsoftApi

T = TypeVar("T")

VERSION = "2016-03-04"
MIN_PAGE, MAX_PAGE = 5, 1000


class Listing(Model):
    items: Any
    NextToken: Text = ""
    RequestId: str | None = None


class _Done(Model):
    Return: bool


class KingsoftNetwork(Lifecycle[R_co]):
    ready_statuses = frozenset({""})

    word: ClassVar[str]
    """What its actions and parameters call the resource."""
    marker_kind: ClassVar[str]
    """Stored markers depend on it, so it never changes."""
    many: ClassVar[type[Listing]]
    created: ClassVar[Any]
    """The model of the reply to a create, with the resource as its `item`."""

    def __init__(self, api: KingsoftApi) -> None:
        self._api = api

    def _list(self, limit: int | None, marker: str | None, filters: Options) -> Flow[Page[R_co]]:
        # A page under MIN_PAGE is cut from a larger one. Its marker then leads to that same
        # larger page, less the items already given.
        markers = Markers(self.marker_kind, filters)
        skip, token = markers.read(marker)
        end = skip + (limit or MAX_PAGE)

        def parse(reply: Reply) -> Page[R_co]:
            page = reply.model(self.many)
            if page.items is None:
                raise ValueError(f"it has no {self.word}Set")
            count, next_marker = len(page.items), None
            if token and page.NextToken == token:
                raise ValueError("the marker does not advance, as NextToken is the one sent")
            if count > end:
                next_marker = markers.write(end, token)
            elif page.NextToken:
                next_marker = markers.write(max(skip - count, 0), page.NextToken)
            return Page(page.items[skip:end], next_marker, page.RequestId or reply.request_id())

        params = {
            "MaxResults": min(max(end, MIN_PAGE), MAX_PAGE),
            "NextToken": token or None,
            "Filter": [
                {"Name": n.replace("_", "-"), "Value": [v]} for n, v in filters.items() if v
            ],
        }
        return self._send(f"Describe{self.word}s", params, parse)

    def _get(self, id: str) -> Flow[R_co]:
        def parse(reply: Reply) -> R_co:
            found = reply.model(self.many)
            if found.items is None and found.RequestId is None:
                raise ValueError(f"it has neither {self.word}Set nor RequestId")
            for item in found.items or ():
                if item.id == id:
                    return cast(R_co, item)
            raise self._missing(id, found.RequestId)

        return self._send(f"Describe{self.word}s", {f"{self.word}Id": [id]}, parse)

    def _post(self, params: dict[str, Any]) -> Flow[R_co]:
        action = f"Create{self.word}"
        return self._send(action, params, lambda r: r.model(self.created).item, idempotent=False)

    def _delete(self, id: str) -> Flow[None]:
        return self._send(f"Delete{self.word}", {f"{self.word}Id": id}, done)

    def _send(
        self,
        action: str,
        params: dict[str, Any],
        parse: Callable[[Reply], T],
        idempotent: bool = True,
    ) -> Flow[T]:
        method = "GET" if action.startswith("Describe") else "POST"
        options = CallOptions(params=params, method=method, idempotent=idempotent)
        return self._api.send("vpc", action, VERSION, parse, options)


def done(reply: Reply) -> None:
    if not reply.model(_Done).Return:
        raise ValueError("Return is false, and no error says why")
