"""Kingsoft's Billing Center."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from decimal import Decimal

from .._account import Account, StoredBill
from .._cloud import Body, Received


def _balance(account: Account, request: Received) -> Body:
    amounts = {"availableAmount": account.balance, "rewardAmount": 0, "frozenAmount": 0}
    data = {"userId": 2000000001, **amounts, "currency": "CNY"}
    return {"status": 200, "request_id": request.id, "data": data}


def _monthly(account: Account, request: Received) -> Body:
    first, last = request.params["BillStartMonth"], request.params["BillEndMonth"]

    def products(bills: list[StoredBill]) -> list[Body]:
        groups = _grouped(bills, "product")
        return [{"Code": name, "Name": name, "Cost": _cost(some)} for name, some in groups]

    months = _grouped((b for b in account.bills if first <= b.month <= last), "month")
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


def _by_product(account: Account, request: Received) -> Body:
    return _summary(account, request, "product", lambda id, name: {"ProductCode": name})


def _by_project(account: Account, request: Received) -> Body:
    return _summary(account, request, "project", lambda id, name: {"ProjectId": id})


def _summary(account: Account, request: Received, by: str, key: Callable[[int, str], Body]) -> Body:
    month = request.params["BillBeginMonth"]
    if request.params["BillEndMonth"] != month:
        raise ValueError("BillEndMonth must equal BillBeginMonth")
    bills = [bill for bill in account.bills if bill.month == month]
    rows = [
        key(id, name)
        | {f"{by.title()}Name": name, "RealTotalCost": _cost(some), "BillMonth": month}
        for id, (name, some) in enumerate(_grouped(bills, by))
    ]
    return {"Currency": "CNY", "RealTotalCost": _cost(bills), "SummaryOverview": rows}


def _instances(account: Account, request: Received) -> Body:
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
        for number, bill in enumerate(account.bills, 1)
        if bill.month == month and product in (None, bill.product)
    ]
    some = rows[(page - 1) * size : page * size]
    return {"PageNum": page, "PageSize": size, "TotalCount": len(rows), "SummaryOverview": some}


ACTIONS = {
    "QueryCashWalletAction": ("kingpay", "V1", _balance),
    "GetMonthBill": ("bill", "2018-06-01", _monthly),
    "DescribeBillSummaryByProduct": ("bill-union", "2020-01-01", _by_product),
    "DescribeBillSummaryByProject": ("bill-union", "2020-01-01", _by_project),
    "DescribeInstanceSummaryBills": ("bill-union", "2020-01-01", _instances),
}


def _grouped(bills: Iterable[StoredBill], by: str) -> list[tuple[str, list[StoredBill]]]:
    groups: dict[str, list[StoredBill]] = {}
    for bill in bills:
        groups.setdefault(getattr(bill, by), []).append(bill)
    return sorted(groups.items())


def _cost(bills: Iterable[StoredBill]) -> str:
    return f"{sum((bill.cost for bill in bills), Decimal()):f}"
