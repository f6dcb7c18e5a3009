"""The vendors' VPC clients, each with explicit keys and a loopback endpoint.

Nothing is imported up here, so that the cold start of one SDK is charged for no other code.
"""

ACCESS_KEY, SECRET = "VENDORACCESSKEY", "vendor-secret-key"


def huawei(url, secret=SECRET):
    from huaweicloudsdkcore.auth.credentials import BasicCredentials
    from huaweicloudsdkvpc import v2

    keys = BasicCredentials(ACCESS_KEY, secret, "0a1b2c3d4e5f60718293a4b5c6d7e8f9")
    return v2.VpcClient.new_builder().with_credentials(keys).with_endpoints([url]).build(), v2


def kingsoft(url, secret=SECRET):
    from ksyun.client.vpc.v20160304 import client, models
    from ksyun.common.credential import Credential
    from ksyun.common.profile.client_profile import ClientProfile
    from ksyun.common.profile.http_profile import HttpProfile

    protocol, _, host = url.partition("://")
    http = HttpProfile(protocol=protocol, endpoint=host, keepAlive=True)
    keys = Credential(ACCESS_KEY, secret)
    return client.VpcClient(keys, "cn-shanghai-2", ClientProfile(httpProfile=http)), models


def alibaba(url, secret=SECRET):
    from alibabacloud_tea_openapi.models import Config
    from alibabacloud_vpc20160428 import client, models

    protocol, _, host = url.partition("://")
    config = Config(
        access_key_id=ACCESS_KEY,
        access_key_secret=secret,
        region_id="cn-hangzhou",
        endpoint=host,
        protocol=protocol,
    )
    return client.Client(config), models
