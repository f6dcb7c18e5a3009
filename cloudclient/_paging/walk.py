"""The walk of `iter_request` and `iter_call`: asking for each page, and finding its items."""

from __future__ import annotations

from collections.abc import Callable, Container, Mapping
from dataclasses import replace
from functools import partial
from types import GenericAlias
from typing import Any

from pydantic_core import to_json

from .. import _arguments as arguments
from .._calls.flow import Flow
from .._calls.operation import Operation, Service
from .._calls.refusals import code_and_message
from .._calls.reply import Reply
from .._calls.validation import check_model, validator_of
from .fields import dig, first_number, unpacked
from .pager import Batch, Marker, Pager
from .styles import Fetched, Paging, total_in


class Walk:
    """Asks for each page of the user's API, and finds its items and the way to the next.

    `place` is the option that takes the paging parameter, unless that goes in the body.
    """

    def __init__(
        self,
        items: str,
        paging: Paging,
        model: Any,
        options: Mapping[str, Any],
        place: str,
        taken: Container[str] = (),
    ) -> None:
        if not isinstance(items, str):
            raise TypeError(f"items must be a dotted path, not {type(items).__name__}")
        if not isinstance(paging, Paging):
            raise TypeError("paging must be a ByToken(...), ByLastId(), ByOffset() or ByPage(...).")
        if paging.param in taken:
            raise ValueError(f"Give {paging.param} in params, not in path.")
        self._page_model = None if model is None else GenericAlias(list, (model,))
        check_model(self._page_model)
        reverse = arguments.mapping("params", options.get("params")).get("page_reverse")
        self._items = items
        self._paging = paging._backwards() if str(reverse).lower() == "true" else paging
        self._place = "json" if paging.in_body else place
        self._keys = paging.param.split(".") if paging.in_body else [paging.param]
        self._options = {"idempotent": True, **arguments.given(**options)}
        given = self._options[self._place] = dict(
            arguments.mapping(self._place, options.get(self._place))
        )
        self._first = paging._start(
            dig(given, paging.param) if paging.in_body else given.get(paging.param)
        )
        self._seen = self._size = self._empty_in_a_row = 0
        self._total: int | None = None
        self._earlier_pages: list[int] = []  # The hashes of the first and the latest.

    def pager(
        self, make: Callable[[Any], Operation[Any]], perform: Callable[[Operation[Any]], Flow[Any]]
    ) -> Pager[Any]:
        def fetch(marker: Marker) -> Flow[Batch[Any]]:
            position = self._first if marker is None else marker
            operation = make(self._options_at(position))
            operation.parse = partial(self._read, operation.service, position)
            return perform(operation)

        make(self._options_at(self._first))  # So that a bad argument is refused now.
        return Pager(fetch, self._paging._advice)

    def _options_at(self, position: Marker) -> dict[str, Any]:
        if position is None:
            return self._options
        return _with(self._options, [self._place, *self._keys], position)

    def _read(self, service: Service, position: Marker, reply: Reply) -> Batch[Any]:
        def parse(text: str) -> Any:
            return replace(reply, body=text.encode()).value(None, exact=service.exact)

        document = unpacked(reply.value(None, exact=service.exact), self._items, parse)
        items = dig(document, self._items)
        if not isinstance(items, list):
            if service.error_format.hides_failure(reply):
                raise ValueError("it reports the failure {}: {}".format(*code_and_message(reply)))
            self._confirm_empty(document, items)
            items = []
        written = to_json(items)
        if items and hash(written) in self._earlier_pages:
            raise self._paging._stuck("the same items came again")
        self._earlier_pages[1:] = [hash(written)]
        following = self._paging._after(self._count(position, document, items))
        if self._page_model is not None:
            validator = validator_of(self._page_model)
            exact = service.exact
            items = validator.validate_python(items) if exact else validator.validate_json(written)
        skipped = self._paging._skipped(self._first)
        return items, following, None if skipped is None else (self._total or 0) - skipped

    def _count(self, position: Marker, document: Any, items: list[Any]) -> Fetched:
        self._seen += len(items)
        self._size = max(self._size, len(items)) or first_number(document, "pagesize|limit") or 0
        self._empty_in_a_row = 0 if items else self._empty_in_a_row + 1
        stated = total_in(document, self._paging)
        if stated is None:
            stated = first_number(document, "total(record|item)?(count|num)", "total", "count")
        self._total = stated or self._total  # Some APIs say 0 on an empty page.
        counts = self._size, self._total, self._empty_in_a_row
        return Fetched(position, document, items, self._seen, position == self._first, *counts)

    def _confirm_empty(self, document: Any, found: Any) -> None:
        """Raise if `items` is likelier to be wrong than the API to have left out an empty list."""
        if found is not None:
            raise ValueError(f"items={self._items!r} leads to a {type(found).__name__}, not a list")
        path, _, name = self._items.rpartition(".")
        parent = dig(document, path)
        if not isinstance(parent, dict):
            raise ValueError(f"it has no object {path or 'at its top'} to hold {name!r}")
        lists = [key for key, value in parent.items() if isinstance(value, list) and value]
        if name not in parent and not self._seen and (lists or total_in(document, self._paging)):
            raise ValueError(f"it has no {self._items!r}, only {', '.join(parent)}")


def _with(fields: Mapping[str, Any], keys: list[str], value: Any) -> dict[str, Any]:
    """Return a copy of nested dicts, with one value set."""
    key, *deeper = keys
    inner = _with(arguments.mapping(key, fields.get(key)), deeper, value) if deeper else value
    return {**fields, key: inner}
