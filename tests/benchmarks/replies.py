"""The replies of the benchmark's server, with every field that the clouds' documents show."""


def huawei_vpc(number):
    return {
        "id": f"6f1d2c3b-4a59-4e68-9b7a-{number:012}",
        "name": f"vpc-{number}",
        "description": "",
        "cidr": "10.0.0.0/16",
        "status": "OK",
        "routes": [{"destination": "0.0.0.0/0", "nexthop": f"10.0.{number % 256}.5"}],
        "enterprise_project_id": "0",
        "tenant_id": "0a1b2c3d4e5f60718293a4b5c6d7e8f9",
        "created_at": "2025-03-04T05:06:07",
        "updated_at": "2025-03-04T05:06:07",
        "block_service_endpoint_states": "off",
        "enable_network_address_usage_metrics": False,
    }


def kingsoft_vpc(number):
    return {
        "VpcId": f"3f2b1c4d-5e6f-4a7b-8c9d-{number:012}",
        "VpcName": f"vpc-{number}",
        "CidrBlock": "10.0.0.0/16",
        "IsDefault": False,
        "ProvidedIpv6CidrBlock": False,
        "Ipv6CidrBlockAssociationSet": [],
        "SecondaryCidrSet": [],
        "CreateTime": "2024-03-05 14:07:08",
    }


def alibaba_vpc(number):
    return {
        "VpcId": f"vpc-bp1example{number:011}",
        "VpcName": f"vpc-{number}",
        "Description": "",
        "RegionId": "cn-hangzhou",
        "Status": "Available",
        "IsDefault": False,
        "CidrBlock": "10.0.0.0/16",
        "Ipv6CidrBlock": "",
        "EnabledIpv6": False,
        "CreationTime": "2025-03-14T09:26:53Z",
        "OwnerId": 1234567890123456,
        "ResourceGroupId": "rg-example0000001",
        "VRouterId": f"vrt-bp1example{number:011}",
        "CenStatus": "Detached",
        "DnsHostnameStatus": "DISABLED",
        "VSwitchIds": {"VSwitchId": [f"vsw-bp1example{number:011}"]},
        "RouterTableIds": {"RouterTableIds": [f"vtb-bp1example{number:011}"]},
        "NatGatewayIds": {"NatGatewayIds": []},
        "UserCidrs": {"UserCidr": []},
        "SecondaryCidrBlocks": {"SecondaryCidrBlock": []},
        "Tags": {"Tag": [{"Key": "env", "Value": "test"}]},
    }


REQUEST_ID = "7C1E2A90-0000-4000-8000-000000000001"
KINGSOFT = {"RequestId": REQUEST_ID, "VpcSet": [kingsoft_vpc(0), kingsoft_vpc(1)]}
ALIBABA = {
    "RequestId": REQUEST_ID,
    "TotalCount": 2,
    "PageNumber": 1,
    "PageSize": 2,
    "Vpcs": {"Vpc": [alibaba_vpc(0), alibaba_vpc(1)]},
}
