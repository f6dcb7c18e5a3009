"""The account behind the gateway. The three clouds are views of this one state."""

from __future__ import annotations

import uuid
from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import datetime
from decimal import Decimal
from typing import Any, NamedTuple

from .._credentials.model import Credentials


@dataclass
class StoredVpc:
    id: str
    name: str
    cidr: str
    description: str
    created_at: datetime
    tags: dict[str, str] = field(default_factory=dict)
    group: str = ""
    """The enterprise project on Huawei, the resource group on Alibaba."""
    pending: bool = False

    def report_pending(self) -> bool:
        """A new VPC is pending in the first reply that shows it, and ready from then on."""
        pending, self.pending = self.pending, False
        return pending


class StoredBill(NamedTuple):
    month: str
    product: str
    project: str
    cost: Decimal


@dataclass
class Account:
    now: Callable[[], datetime]
    key: Callable[[str], Credentials | None]
    project_id: str
    vpcs: dict[str, StoredVpc] = field(default_factory=dict)
    ranks: dict[str, int] = field(default_factory=dict)
    """The order of creation, of deleted VPCs too, so that a marker outlives its VPC."""
    balance: Decimal = Decimal("0.00")
    bills: list[StoredBill] = field(default_factory=list)
    events: list[dict[str, Any]] = field(default_factory=list)
    metrics: list[dict[str, Any]] = field(default_factory=list)

    def add_vpc(self, name: str, cidr: str, description: str = "", **more: Any) -> StoredVpc:
        created_at = self.now().replace(microsecond=0)
        vpc = StoredVpc(str(uuid.uuid4()), name, cidr, description, created_at, **more)
        self.vpcs[vpc.id] = vpc
        self.ranks[vpc.id] = len(self.ranks)
        return vpc
