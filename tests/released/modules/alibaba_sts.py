# cloudclient generate alibabacloud_sts20150401 AssumeRole
# Made by that command from alibabacloud-sts20150401 1.2.0.
"""A typed client. Generate it again to change it."""

from pydantic import Field

from cloudclient import AlibabaClient, AsyncAlibabaClient
from cloudclient.generated import Maybe, Model, Operation


class AssumeRoleResponseBodyAssumedRoleUser(Model):
    arn: Maybe[str] = Field(default=None, alias="Arn")
    assumed_role_id: Maybe[str] = Field(default=None, alias="AssumedRoleId")


class AssumeRoleResponseBodyCredentials(Model):
    access_key_id: Maybe[str] = Field(default=None, alias="AccessKeyId")
    access_key_secret: Maybe[str] = Field(default=None, alias="AccessKeySecret")
    expiration: Maybe[str] = Field(default=None, alias="Expiration")
    security_token: Maybe[str] = Field(default=None, alias="SecurityToken")


class AssumeRoleResponseBody(Model):
    assumed_role_user: Maybe[AssumeRoleResponseBodyAssumedRoleUser] = Field(
        default=None,
        alias="AssumedRoleUser",
    )
    credentials: Maybe[AssumeRoleResponseBodyCredentials] = Field(default=None, alias="Credentials")
    request_id: Maybe[str] = Field(default=None, alias="RequestId")
    source_identity: Maybe[str] = Field(default=None, alias="SourceIdentity")


_SERVICE = "sts"
_HOSTS = {
    "ap-northeast-2-pop ap-south-1 ap-southeast-2": "sts.aliyuncs.com",
    "cn-beijing-finance-pop cn-beijing-gov-1 cn-beijing-nu16-b01": "sts.aliyuncs.com",
    "cn-edge-1 cn-fujian cn-haidian-cm12-c01 cn-hangzhou-bj-b01": "sts.aliyuncs.com",
    "cn-hangzhou-internal-prod-1 cn-hangzhou-internal-test-1": "sts.aliyuncs.com",
    "cn-hangzhou-internal-test-2 cn-hangzhou-internal-test-3": "sts.aliyuncs.com",
    "cn-hangzhou-test-306 cn-hongkong-finance-pop": "sts.aliyuncs.com",
    "cn-huhehaote-nebula-1 cn-shanghai-et15-b01": "sts.aliyuncs.com",
    "cn-shanghai-et2-b01 cn-shanghai-inner": "sts.aliyuncs.com",
    "cn-shanghai-internal-test-1 cn-shenzhen-inner": "sts.aliyuncs.com",
    "cn-shenzhen-st4-d01 cn-shenzhen-su18-b01 cn-wuhan": "sts.aliyuncs.com",
    "cn-yushanfang cn-zhangbei cn-zhangbei-na61-b01": "sts.aliyuncs.com",
    "cn-zhangjiakou-na62-a01 cn-zhengzhou-nebula-1 eu-west-1-oxs": "sts.aliyuncs.com",
    "rus-west-1-pop": "sts.aliyuncs.com",
}

_ASSUME_ROLE = Operation(
    AssumeRoleResponseBody,
    ("duration_seconds", int, "params", "DurationSeconds"),
    ("external_id", str, "params", "ExternalId"),
    ("policy", str, "params", "Policy"),
    ("role_arn", str, "params", "RoleArn"),
    ("role_session_name", str, "params", "RoleSessionName"),
    ("source_identity", str, "params", "SourceIdentity"),
    service=_SERVICE,
    action="AssumeRole",
    version="2015-04-01",
    hosts=_HOSTS,
    params={"RegionId": None},
)


class Api:
    """The operations, on a sync client."""

    def __init__(self, client: AlibabaClient, *, check: bool = True) -> None:
        """With `check`, a failure that is reported inside a 200 is raised."""
        self._client, self._check = client, check

    def assume_role(
        self,
        *,
        duration_seconds: int | None = None,
        external_id: str | None = None,
        policy: str | None = None,
        role_arn: str | None = None,
        role_session_name: str | None = None,
        source_identity: str | None = None,
    ) -> AssumeRoleResponseBody:
        """Call AssumeRole, which requires role_arn, role_session_name."""
        return _ASSUME_ROLE.send(self._client, locals(), check=self._check)


class AsyncApi:
    """The operations, on an async client."""

    def __init__(self, client: AsyncAlibabaClient, *, check: bool = True) -> None:
        """With `check`, a failure that is reported inside a 200 is raised."""
        self._client, self._check = client, check

    async def assume_role(
        self,
        *,
        duration_seconds: int | None = None,
        external_id: str | None = None,
        policy: str | None = None,
        role_arn: str | None = None,
        role_session_name: str | None = None,
        source_identity: str | None = None,
    ) -> AssumeRoleResponseBody:
        """Call AssumeRole, which requires role_arn, role_session_name."""
        return await _ASSUME_ROLE.asend(self._client, locals(), check=self._check)
