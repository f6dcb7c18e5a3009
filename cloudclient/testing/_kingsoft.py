"""Kingsoft's gateway, with its VPC and Billing Center actions."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable
from datetime import timedelta, timezone
from decimal import Decimal
from typing import Any, ClassVar
from xml.sax.saxutils import escape

import httpx

from .._arguments import cidr_block
from .._signing.encoding import to_bytes
from .._signing.sigv4 import KingsoftScheme
from ._account import StoredBill, StoredVpc, key_fields
from ._cloud import (
    Claim,
    Cloud,
    Received,
    Refused,
    authorization_fields,
    compact_date,
    json_response,
    split_names,
)

Body = dict[str, Any]

_BEIJING = timezone(timedelta(hours=8))


class Kingsoft(Cloud):
    refusals: ClassVar = {
        "unsigned": (400, "IncompleteSignature", "The request is not properly signed."),
        "unknown_key": (403, "InvalidClientTokenId", "The access key does not exist."),
        "clock": (403, "SignatureDoesNotMatch", "Signature expired:{date:%Y%m%dT%H%M%SZ}."),
        "mismatch": (403, "SignatureDoesNotMatch", "The request signature does not match."),
        "scope": (403, "SignatureDoesNotMatch", "Credential should be scoped to {expected}."),
        "bad_token": (403, "InvalidClientTokenId", "The security token is invalid."),
        "expired_token": (400, "SecurityTokenExpired", "The security token has expired."),
        "throttle": (409, "LimitExceeded", "Too many requests."),
        "server_error": (500, "ServiceUnavailable", "The service is unavailable."),
        "no_api": (404, "NoSuchEntity", "There is no such action in this version."),
        "bad_parameter": (400, "InvalidParameterValue", "Invalid parameter: {problem}"),
        "no_vpc": (400, "INVALID_ACTION", "Not Found"),
    }

    def claim(self, request: Received) -> Claim:
        fields = _signing_fields(request)
        access_key, day, region, service, terminator = fields["Credential"].split("/")
        if day != fields["Date"][:8] or terminator != "aws4_request":
            raise self.refusal("scope", expected="the request's day and aws4_request")
        required = ["host"] if "X-Amz-Date" in request.query else ["host", "x-amz-date"]
        return Claim(
            KingsoftScheme(region, service, "auto"),
            access_key,
            split_names(fields["SignedHeaders"], *required),
            fields["Signature"],
            compact_date(fields["Date"]),
            request.header("x-ksc-security-token"),
            re.sub(r"(^|&)X-Amz-Signature=[^&]*", "", request.query),
        )

    def error(self, request: Received, refused: Refused) -> httpx.Response:
        kind = "Sender" if refused.status_code < 500 else "Receiver"
        error = {"Type": kind, "Code": refused.code, "Message": refused.message}
        return _reply(request, "ErrorResponse", {"Error": error}, refused.status_code)

    def serve(self, request: Received) -> httpx.Response:
        vpc, bills = ("vpc", "2016-03-04"), ("bill-union", "2020-01-01")
        actions: dict[str, tuple[str, str, Callable[[Received], Body]]] = {
            "DescribeVpcs": (*vpc, self._describe),
            "CreateVpc": (*vpc, self._create),
            "ModifyVpc": (*vpc, self._modify),
            "DeleteVpc": (*vpc, self._delete),
            "AssumeRole": ("sts", "2015-11-01", self._assume_role),
            "QueryCashWalletAction": ("kingpay", "V1", self._balance),
            "GetMonthBill": ("bill", "2018-06-01", self._monthly),
            "DescribeBillSummaryByProduct": (*bills, self._by_product),
            "DescribeBillSummaryByProject": (*bills, self._by_project),
            "DescribeInstanceSummaryBills": (*bills, self._instances),
        }
        action = request.params.get("Action", "")
        if action not in actions or actions[action][1] != request.params.get("Version"):
            raise self.refusal("no_api")
        service, _, perform = actions[action]
        _, _, region, signed_service, _ = _signing_fields(request)["Credential"].split("/")
        if signed_service != service:
            raise self.refusal("scope", expected=f"the service {service}")
        if service not in ("vpc", "sts") and region != "cn-beijing-6":
            raise self.refusal("scope", expected="the region cn-beijing-6")
        return _reply(request, f"{action}Response", perform(request))

    def _describe(self, request: Received) -> Body:
        ids = {value for name, value in request.params.items() if name.startswith("VpcId.")}
        vpcs = [vpc for vpc in self.account.vpcs.values() if not ids or vpc.id in ids]
        start = request.number("NextToken", 1, 1) - 1
        end = start + request.number("MaxResults", 1000, 5, 1000)
        more = {"NextToken": str(end + 1)} if end < len(vpcs) else {}
        return {"VpcSet": [_show(vpc) for vpc in vpcs[start:end]], **more}

    def _create(self, request: Received) -> Body:
        name, cidr = request.params.get("VpcName", ""), cidr_block(request.params["CidrBlock"])
        return {"Vpc": _show(self.account.add_vpc(name, cidr))}

    def _modify(self, request: Received) -> Body:
        vpc = self._find(request)
        vpc.name = request.params.get("VpcName", vpc.name)
        return {"Return": True}

    def _delete(self, request: Received) -> Body:
        del self.account.vpcs[self._find(request).id]
        return {"Return": True}

    def _find(self, request: Received) -> StoredVpc:
        if vpc := self.account.vpcs.get(request.params["VpcId"]):
            return vpc
        raise self.refusal("no_vpc")

    def _assume_role(self, request: Received) -> Body:
        role, session = request.params["RoleKrn"], request.params["RoleSessionName"]
        keys = self.account.issue(role, request.params.get("DurationSeconds", 3600))
        fields = key_fields(keys, "AccessKeyId SecretAccessKey SecurityToken Expiration")
        user = {"Krn": f"{role}/{session}", "AssumedRoleId": session}
        return {"AssumeRoleResult": {"Credentials": fields, "AssumedRoleUser": user}}

    def _balance(self, request: Received) -> Body:
        amounts = {"availableAmount": self.account.balance, "rewardAmount": 0, "frozenAmount": 0}
        data = {"userId": 2000000001, **amounts, "currency": "CNY"}
        return {"status": 200, "request_id": request.id, "data": data}

    def _monthly(self, request: Received) -> Body:
        first, last = request.params["BillStartMonth"], request.params["BillEndMonth"]

        def products(bills: list[StoredBill]) -> list[Body]:
            groups = _grouped(bills, "product")
            return [{"Code": name, "Name": name, "Cost": _cost(some)} for name, some in groups]

        months = _grouped((b for b in self.account.bills if first <= b.month <= last), "month")
        return {
            "MonthBillSet": [
                {
                    "BillId": f"bill-{month}",
                    "BillMonth": month,
                    "BillType": "postpay",
                    "Sum": Decimal(_cost(bills)),
                    "BillProductSet": products(bills),
                    "BillProjectSet": [
                        {"Id": id, "Name": name, "Cost": _cost(some), "Details": products(some)}
                        for id, (name, some) in enumerate(_grouped(bills, "project"))
                    ],
                }
                for month, bills in months
            ]
        }

    def _by_product(self, request: Received) -> Body:
        return self._summary(request, "product", lambda id, name: {"ProductCode": name})

    def _by_project(self, request: Received) -> Body:
        return self._summary(request, "project", lambda id, name: {"ProjectId": id})

    def _summary(self, request: Received, by: str, key: Callable[[int, str], Body]) -> Body:
        month = request.params["BillBeginMonth"]
        if request.params["BillEndMonth"] != month:
            raise ValueError("BillEndMonth must equal BillBeginMonth")
        bills = [bill for bill in self.account.bills if bill.month == month]
        rows = [
            key(id, name)
            | {f"{by.title()}Name": name, "RealTotalCost": _cost(some), "BillMonth": month}
            for id, (name, some) in enumerate(_grouped(bills, by))
        ]
        return {"Currency": "CNY", "RealTotalCost": _cost(bills), "SummaryOverview": rows}

    def _instances(self, request: Received) -> Body:
        month, product = request.params["BillMonth"], request.params.get("ProductCode")
        page, size = request.number("Page", 1, 1), request.number("Size", 20, 1, 1000)
        rows = [
            {
                "BillsNo": f"{number:015}",
                "BillMonth": month,
                "ProductName": bill.product,
                "ProjectName": bill.project,
                "InstanceId": f"instance-{number}",
                "Currency": "CNY",
                "Cost": _cost([bill]),
                "RealCost": _cost([bill]),
            }
            for number, bill in enumerate(self.account.bills, 1)
            if bill.month == month and product in (None, bill.product)
        ]
        some = rows[(page - 1) * size : page * size]
        return {"PageNum": page, "PageSize": size, "TotalCount": len(rows), "SummaryOverview": some}


def _signing_fields(request: Received) -> dict[str, str]:
    if request.header("authorization"):
        return authorization_fields(request) | {"Date": request.header("x-amz-date")}
    return {name.removeprefix("X-Amz-"): value for name, value in request.params.items()}


def _show(vpc: StoredVpc) -> Body:
    return {
        "VpcId": vpc.id,
        "VpcName": vpc.name,
        "CidrBlock": vpc.cidr,
        "IsDefault": False,
        "ProvidedIpv6CidrBlock": False,
        "CreateTime": f"{vpc.created_at.astimezone(_BEIJING):%Y-%m-%d %H:%M:%S}",
    }


def _grouped(bills: Iterable[StoredBill], by: str) -> list[tuple[str, list[StoredBill]]]:
    groups: dict[str, list[StoredBill]] = {}
    for bill in bills:
        groups.setdefault(getattr(bill, by), []).append(bill)
    return sorted(groups.items())


def _cost(bills: Iterable[StoredBill]) -> str:
    return f"{sum((bill.cost for bill in bills), Decimal()):f}"


def _reply(request: Received, root: str, body: Body, status_code: int = 200) -> httpx.Response:
    """XML, unless the request asks for JSON."""
    if "request_id" not in body:
        body = {"RequestId": request.id, **body}
    if "application/json" in request.header("accept"):
        return json_response(body, status_code)
    headers = {"content-type": "application/xml"}
    return httpx.Response(status_code, content=to_bytes(_xml(root, body)), headers=headers)


def _xml(tag: str, value: Any) -> str:
    if isinstance(value, dict):
        inside = "".join(_xml(name, item) for name, item in value.items())
    elif isinstance(value, list):
        inside = "".join(_xml("item", item) for item in value)
    else:
        inside = escape(str(value).lower() if isinstance(value, bool) else str(value))
    return f"<{tag}>{inside}</{tag}>"
