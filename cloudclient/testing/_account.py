"""The account behind the gateway. The three clouds are views of this one state."""

from __future__ import annotations

import uuid
from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from decimal import Decimal
from typing import Any, NamedTuple

from .._credentials.model import Credentials, token_of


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


def key_fields(
    keys: Credentials, names: str, time_format: str = "%Y-%m-%dT%H:%M:%SZ"
) -> dict[str, Any]:
    """`names` are a reply's words for the access key, the secret, the token and the expiry."""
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
    ranks: dict[str, int] = field(default_factory=dict)
    """The order of creation, of deleted VPCs too, so that a marker outlives its VPC."""
    issued: dict[str, tuple[str, Credentials]] = field(default_factory=dict)
    """Each role and its temporary keys, by access key."""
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

    def add_vpc(self, name: str, cidr: str, description: str = "", **more: Any) -> StoredVpc:
        created_at = self.now().replace(microsecond=0)
        vpc = StoredVpc(str(uuid.uuid4()), name, cidr, description, created_at, **more)
        self.vpcs[vpc.id] = vpc
        self.ranks[vpc.id] = len(self.ranks)
        return vpc
