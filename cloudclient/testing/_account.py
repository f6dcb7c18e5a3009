"""The account behind the gateway. The three clouds are views of this one state."""

from __future__ import annotations

import uuid
from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from decimal import Decimal
from ipaddress import IPv4Network
from typing import Any, NamedTuple

from .._arguments import cidr_block
from .._credentials.model import Credentials, token_of
from ._faults import Declined
from ._objects import StoredBucket


@dataclass
class Stored:
    id: str
    name: str
    cidr: str
    created_at: datetime
    pending: bool

    def report_pending(self) -> bool:
        """Say whether it is pending, as a new resource is in the first reply that shows it."""
        pending, self.pending = self.pending, False
        return pending


@dataclass
class StoredVpc(Stored):
    description: str
    tags: dict[str, str] = field(default_factory=dict)
    group: str = ""
    """The enterprise project on Huawei, the resource group on Alibaba."""


@dataclass
class StoredSubnet(Stored):
    vpc_id: str
    zone: str

    @property
    def available_ips(self) -> int:
        return max(IPv4Network(self.cidr).num_addresses - 4, 0)


def key_fields(
    keys: Credentials, names: str, time_format: str = "%Y-%m-%dT%H:%M:%SZ"
) -> dict[str, Any]:
    """Write keys for a reply, given its `names` for the key, secret, token and expiry."""
    secret, expiry = keys.secret_key.get_secret_value(), f"{keys.expires_at:{time_format}}"
    return dict(zip(names.split(), (keys.access_key, secret, token_of(keys), expiry), strict=True))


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
    subnets: dict[str, StoredSubnet] = field(default_factory=dict)
    ranks: dict[str, int] = field(default_factory=dict)
    """The order of creation, of deleted resources too, so that a marker outlives its own."""
    issued: dict[str, tuple[str, Credentials]] = field(default_factory=dict)
    """Each role and its temporary keys, by access key."""
    buckets: dict[str, StoredBucket] = field(default_factory=dict)
    web_token: str | None = None
    balance: Decimal = Decimal("0.00")
    bills: list[StoredBill] = field(default_factory=list)
    events: list[dict[str, Any]] = field(default_factory=list)
    metrics: list[dict[str, Any]] = field(default_factory=list)

    def check_token(self, token: str) -> None:
        if not token or self.web_token not in (None, token):
            raise ValueError("the token is not the one that the identity provider issued last")

    def issue(self, role: str, seconds: int | str) -> Credentials:
        if not 900 <= int(seconds) <= 86400:
            raise ValueError("the duration must be from 900 to 86400 seconds")
        keys = Credentials(
            access_key=f"STS.{uuid.uuid4().hex}",
            secret_key=uuid.uuid4().hex,
            security_token=uuid.uuid4().hex,
            expires_at=self.now().replace(microsecond=0) + timedelta(seconds=int(seconds)),
        )
        self.issued[keys.access_key] = role, keys
        return keys

    def add_vpc(
        self, name: str, cidr: str, description: str = "", pending: bool = False, **more: Any
    ) -> StoredVpc:
        id, created_at = self._new()
        self.vpcs[id] = StoredVpc(
            id, name, cidr_block(cidr), created_at, pending, description, **more
        )
        return self.vpcs[id]

    def add_subnet(
        self, vpc_id: str, name: str, cidr: str, zone: str, pending: bool = False
    ) -> StoredSubnet:
        block = IPv4Network(cidr_block(cidr))
        if not block.subnet_of(IPv4Network(self.vpc(vpc_id).cidr)):
            raise ValueError("the subnet's block is outside the VPC's")
        if any(block.overlaps(IPv4Network(other.cidr)) for other in self.subnets_of(vpc_id)):
            raise Declined("overlap")
        id, created_at = self._new()
        self.subnets[id] = StoredSubnet(id, name, str(block), created_at, pending, vpc_id, zone)
        return self.subnets[id]

    def vpc(self, id: str) -> StoredVpc:
        if id not in self.vpcs:
            raise Declined("no_vpc")
        return self.vpcs[id]

    def subnet(self, id: str) -> StoredSubnet:
        if id not in self.subnets:
            raise Declined("no_subnet")
        return self.subnets[id]

    def subnets_of(self, vpc_id: str | None) -> list[StoredSubnet]:
        return [subnet for subnet in self.subnets.values() if vpc_id in (None, subnet.vpc_id)]

    def delete_vpc(self, id: str) -> None:
        if self.subnets_of(self.vpc(id).id):
            raise Declined("has_subnets")
        del self.vpcs[id]

    def delete_subnet(self, id: str) -> None:
        del self.subnets[self.subnet(id).id]

    def _new(self) -> tuple[str, datetime]:
        id = str(uuid.uuid4())
        self.ranks[id] = len(self.ranks)
        return id, self.now().replace(microsecond=0)
