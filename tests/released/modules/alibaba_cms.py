# cloudclient generate alibabacloud_cms20190101 DescribeMetricList
# Made by that command from alibabacloud-cms20190101 4.0.10.
"""A typed client. Generate it again to change it."""

from collections.abc import AsyncIterator, Iterator
from typing import Any

from pydantic import Field

from cloudclient import AlibabaClient, AsyncAlibabaClient
from cloudclient.generated import Maybe, Model, Operation, Paging


class DescribeMetricListResponseBody(Model):
    code: Maybe[str] = Field(default=None, alias="Code")
    datapoints: Maybe[str] = Field(default=None, alias="Datapoints")
    message: Maybe[str] = Field(default=None, alias="Message")
    next_token: Maybe[str] = Field(default=None, alias="NextToken")
    period: Maybe[str] = Field(default=None, alias="Period")
    request_id: Maybe[str] = Field(default=None, alias="RequestId")
    success: Maybe[bool] = Field(default=None, alias="Success")


_SERVICE = "cms"

_DESCRIBE_METRIC_LIST = Operation(
    DescribeMetricListResponseBody,
    ("dimensions", str, "params", "Dimensions"),
    ("end_time", str, "params", "EndTime"),
    ("express", str, "params", "Express"),
    ("length", str, "params", "Length"),
    ("metric_name", str, "params", "MetricName"),
    ("namespace", str, "params", "Namespace"),
    ("next_token", str, "params", "NextToken"),
    ("period", str, "params", "Period"),
    ("start_time", str, "params", "StartTime"),
    service=_SERVICE,
    action="DescribeMetricList",
    version="2019-01-01",
    params={"RegionId": None},
    idempotent=True,
    by_token=("NextToken", "NextToken"),
)


class Api:
    """The operations, on a sync client."""

    def __init__(self, client: AlibabaClient, *, check: bool = True) -> None:
        """With `check`, a failure that is reported inside a 200 is raised."""
        self._client, self._check = client, check

    def describe_metric_list(
        self,
        *,
        dimensions: str | None = None,
        end_time: str | None = None,
        express: str | None = None,
        length: str | None = None,
        metric_name: str | None = None,
        namespace: str | None = None,
        next_token: str | None = None,
        period: str | None = None,
        region_id: str | None = None,
        start_time: str | None = None,
    ) -> DescribeMetricListResponseBody:
        """Call DescribeMetricList, which requires metric_name, namespace."""
        return _DESCRIBE_METRIC_LIST.send(self._client, locals(), check=self._check)

    def iter_describe_metric_list(
        self,
        *,
        items: str,
        paging: Paging | None = None,
        dimensions: str | None = None,
        end_time: str | None = None,
        express: str | None = None,
        length: str | None = None,
        metric_name: str | None = None,
        namespace: str | None = None,
        next_token: str | None = None,
        period: str | None = None,
        region_id: str | None = None,
        start_time: str | None = None,
    ) -> Iterator[Any]:
        """Walk the pages of DescribeMetricList, which requires metric_name, namespace."""
        return _DESCRIBE_METRIC_LIST.walk(
            self._client,
            locals(),
            items=items,
            paging=paging,
            check=self._check,
        )


class AsyncApi:
    """The operations, on an async client."""

    def __init__(self, client: AsyncAlibabaClient, *, check: bool = True) -> None:
        """With `check`, a failure that is reported inside a 200 is raised."""
        self._client, self._check = client, check

    async def describe_metric_list(
        self,
        *,
        dimensions: str | None = None,
        end_time: str | None = None,
        express: str | None = None,
        length: str | None = None,
        metric_name: str | None = None,
        namespace: str | None = None,
        next_token: str | None = None,
        period: str | None = None,
        region_id: str | None = None,
        start_time: str | None = None,
    ) -> DescribeMetricListResponseBody:
        """Call DescribeMetricList, which requires metric_name, namespace."""
        return await _DESCRIBE_METRIC_LIST.asend(self._client, locals(), check=self._check)

    def iter_describe_metric_list(
        self,
        *,
        items: str,
        paging: Paging | None = None,
        dimensions: str | None = None,
        end_time: str | None = None,
        express: str | None = None,
        length: str | None = None,
        metric_name: str | None = None,
        namespace: str | None = None,
        next_token: str | None = None,
        period: str | None = None,
        region_id: str | None = None,
        start_time: str | None = None,
    ) -> AsyncIterator[Any]:
        """Walk the pages of DescribeMetricList, which requires metric_name, namespace."""
        return _DESCRIBE_METRIC_LIST.awalk(
            self._client,
            locals(),
            items=items,
            paging=paging,
            check=self._check,
        )
