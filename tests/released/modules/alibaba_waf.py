# cloudclient generate alibabacloud_waf_openapi20211001 DescribePauseProtectionStatus
# Made by that command from alibabacloud-waf-openapi20211001 7.8.7.
"""A typed client. Generate it again to change it."""

from pydantic import Field

from cloudclient import AlibabaClient, AsyncAlibabaClient
from cloudclient.generated import Maybe, Model, Operation


class DescribePauseProtectionStatusResponseBody(Model):
    pause_status: Maybe[int] = Field(default=None, alias="PauseStatus")
    request_id: Maybe[str] = Field(default=None, alias="RequestId")


_SERVICE = "waf-openapi"
_HOSTS = {
    "ap-south-1 ap-southeast-2": "wafopenapi.ap-southeast-1.aliyuncs.com",
    "ap-southeast-3 ap-southeast-5": "wafopenapi.ap-southeast-1.aliyuncs.com",
    "cn-hongkong eu-central-1 eu-west-1": "wafopenapi.ap-southeast-1.aliyuncs.com",
    "me-east-1 us-east-1 us-west-1": "wafopenapi.ap-southeast-1.aliyuncs.com",
    "cn-beijing cn-chengdu cn-heyuan": "wafopenapi.cn-hangzhou.aliyuncs.com",
    "cn-huhehaote cn-north-2-gov-1 cn-qingdao": "wafopenapi.cn-hangzhou.aliyuncs.com",
    "cn-shanghai cn-shanghai-finance-1": "wafopenapi.cn-hangzhou.aliyuncs.com",
    "cn-shenzhen cn-shenzhen-finance-1": "wafopenapi.cn-hangzhou.aliyuncs.com",
    "cn-wulanchabu cn-zhangjiakou": "wafopenapi.cn-hangzhou.aliyuncs.com",
}

_DESCRIBE_PAUSE_PROTECTION_STATUS = Operation(
    DescribePauseProtectionStatusResponseBody,
    ("instance_id", str, "params", "InstanceId"),
    ("region_id", str, "params", "RegionId"),
    ("resource_manager_resource_group_id", str, "params", "ResourceManagerResourceGroupId"),
    service=_SERVICE,
    action="DescribePauseProtectionStatus",
    version="2021-10-01",
    hosts=_HOSTS,
    params={"RegionId": None},
    idempotent=True,
)


class Api:
    """The operations, on a sync client."""

    def __init__(self, client: AlibabaClient, *, check: bool = True) -> None:
        """With `check`, a failure that is reported inside a 200 is raised."""
        self._client, self._check = client, check

    def describe_pause_protection_status(
        self,
        *,
        instance_id: str | None = None,
        region_id: str | None = None,
        resource_manager_resource_group_id: str | None = None,
    ) -> DescribePauseProtectionStatusResponseBody:
        """Call DescribePauseProtectionStatus, which requires instance_id."""
        return _DESCRIBE_PAUSE_PROTECTION_STATUS.send(self._client, locals(), check=self._check)


class AsyncApi:
    """The operations, on an async client."""

    def __init__(self, client: AsyncAlibabaClient, *, check: bool = True) -> None:
        """With `check`, a failure that is reported inside a 200 is raised."""
        self._client, self._check = client, check

    async def describe_pause_protection_status(
        self,
        *,
        instance_id: str | None = None,
        region_id: str | None = None,
        resource_manager_resource_group_id: str | None = None,
    ) -> DescribePauseProtectionStatusResponseBody:
        """Call DescribePauseProtectionStatus, which requires instance_id."""
        return await _DESCRIBE_PAUSE_PROTECTION_STATUS.asend(
            self._client,
            locals(),
            check=self._check,
        )
