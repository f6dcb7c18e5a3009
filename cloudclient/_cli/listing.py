"""`cloudclient list`: an account's VPCs or subnets, as a table or as JSON."""

from __future__ import annotations

import argparse
import json
import sys
from datetime import datetime, timezone
from itertools import islice

from .. import _arguments as check
from .._resources.lifecycle import MAX_LIMIT
from . import account
from .terminal import table

_COLUMNS = {
    "vpcs": ("id", "name", "cidr", "status", "created_at"),
    "subnets": ("id", "name", "vpc_id", "cidr", "zone", "status", "available_ips"),
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    account.add_arguments(parser)
    parser.add_argument("kind", choices=_COLUMNS, metavar="KIND", help="vpcs or subnets")
    parser.add_argument("--limit", type=int, metavar="N", help="print at most this many")
    parser.add_argument("--json", action="store_true", help="print a JSON array with every field")


def run(arguments: argparse.Namespace) -> None:
    limit = arguments.limit
    page_size = None if limit is None else min(check.whole_number("--limit", limit, 1), MAX_LIMIT)
    with account.connect(arguments) as client:
        # All are read before any is printed, so that a failure cannot pass for a short list.
        pages = getattr(client, arguments.kind).iter(page_size)
        items = list(islice(pages, limit and min(limit, sys.maxsize)))
    if arguments.json:  # In ASCII, which holds no control character.
        print(json.dumps([item.model_dump(mode="json") for item in items], indent=2))
        return
    columns = _COLUMNS[arguments.kind]
    rows = [[_cell(getattr(item, column)) for column in columns] for item in items]
    for line in table([[column.upper() for column in columns], *rows]):
        print(line)


def _cell(value: object) -> str:
    if isinstance(value, datetime):
        return f"{value.astimezone(timezone.utc):%Y-%m-%dT%H:%M:%SZ}"
    return "-" if value in (None, "") else str(value)
