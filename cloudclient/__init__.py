"""Signed httpx requests and typed clients for Huawei Cloud, Kingsoft Cloud and Alibaba Cloud."""

from ._auth.flows import Acs3Auth, CloudMonitorAuth, HuaweiAuth, KingsoftAuth, SigV4Auth
from ._clouds.alibaba.client import AlibabaClient, AsyncAlibabaClient
from ._clouds.alibaba.items import Event, Metric
from ._clouds.alibaba.keys import AlibabaInstanceRole
from ._clouds.alibaba.vpcs import AlibabaVpc
from ._clouds.huawei.client import AsyncHuaweiClient, HuaweiClient
from ._clouds.huawei.keys import HuaweiInstanceRole
from ._clouds.huawei.vpcs import HuaweiRoute, HuaweiVpc
from ._clouds.kingsoft.bills import (
    Balance,
    InstanceBill,
    MonthlyBill,
    ProductCost,
    ProductSummary,
    ProjectCost,
    ProjectSummary,
)
from ._clouds.kingsoft.client import AsyncKingsoftClient, KingsoftClient
from ._clouds.kingsoft.vpcs import KingsoftVpc
from ._core.paging import Page
from ._core.resources import AsyncVpcs, Vpcs
from ._core.vpcs import Vpc
from ._credentials.model import Credentials
from ._errors import (
    APIError,
    AuthenticationError,
    CloudError,
    ConfigurationError,
    ConflictError,
    NetworkError,
    NotFoundError,
    PermissionDeniedError,
    RateLimitError,
    ResponseError,
    ServerError,
    UploadError,
    WaitTimeoutError,
)
from ._signing.scheme import SigningSteps
from ._version import __version__

__all__ = [
    "APIError",
    "Acs3Auth",
    "AlibabaClient",
    "AlibabaInstanceRole",
    "AlibabaVpc",
    "AsyncAlibabaClient",
    "AsyncHuaweiClient",
    "AsyncKingsoftClient",
    "AsyncVpcs",
    "AuthenticationError",
    "Balance",
    "CloudError",
    "CloudMonitorAuth",
    "ConfigurationError",
    "ConflictError",
    "Credentials",
    "Event",
    "HuaweiAuth",
    "HuaweiClient",
    "HuaweiInstanceRole",
    "HuaweiRoute",
    "HuaweiVpc",
    "InstanceBill",
    "KingsoftAuth",
    "KingsoftClient",
    "KingsoftVpc",
    "Metric",
    "MonthlyBill",
    "NetworkError",
    "NotFoundError",
    "Page",
    "PermissionDeniedError",
    "ProductCost",
    "ProductSummary",
    "ProjectCost",
    "ProjectSummary",
    "RateLimitError",
    "ResponseError",
    "ServerError",
    "SigV4Auth",
    "SigningSteps",
    "UploadError",
    "Vpc",
    "Vpcs",
    "WaitTimeoutError",
    "__version__",
]
