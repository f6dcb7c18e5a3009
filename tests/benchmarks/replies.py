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


def huawei_server(number):
    address = {
        "version": "4",
        "addr": f"10.0.0.{number}",
        "OS-EXT-IPS:type": "fixed",
        "OS-EXT-IPS-MAC:mac_addr": "fa:16:3e:00:00:01",
        "OS-EXT-IPS:port_id": f"390b39b0-9a77-4ec2-ae1e-{number:012}",
    }
    texts = """name description status hostId host_status tenant_id user_id key_name accessIPv4
    accessIPv6 config_drive enterprise_project_id OS-DCF:diskConfig OS-EXT-AZ:availability_zone
    OS-EXT-SRV-ATTR:host OS-EXT-SRV-ATTR:hostname OS-EXT-SRV-ATTR:hypervisor_hostname
    OS-EXT-SRV-ATTR:instance_name OS-EXT-SRV-ATTR:kernel_id OS-EXT-SRV-ATTR:ramdisk_id
    OS-EXT-SRV-ATTR:reservation_id OS-EXT-SRV-ATTR:root_device_name OS-EXT-STS:vm_state"""
    metadata = "charging_mode image_name os_bit os_type vpc_id metering.image_id metering.imagetype"
    return {
        "id": f"b37fd80e-ac67-4d02-b9f1-{number:012}",
        **dict.fromkeys(texts.split(), f"example-{number}"),
        **dict.fromkeys(("created", "updated", "OS-SRV-USG:launched_at"), "2025-03-04T05:06:07Z"),
        **dict.fromkeys(("progress", "OS-EXT-SRV-ATTR:launch_index", "OS-EXT-STS:power_state"), 1),
        "locked": False,
        "addresses": {"0431c5e5-bc94-4a44-8263-15da2a642435": [address]},
        "flavor": {"id": "s6.small.1", "name": "s6.small.1", "disk": "0", "vcpus": "1", "ram": "1"},
        "image": {"id": "1ce5800a-e487-4c1b-b264-3353a39e2b4b"},
        "metadata": dict.fromkeys(metadata.split(), "example"),
        "security_groups": [{"name": "default", "id": "71846bf6-1cda-4515-8590-3707be295e76"}],
        "os-extended-volumes:volumes_attached": [
            {"id": f"volume-{number}", "device": "/dev/vda", "bootIndex": "0"}
        ],
        "tags": ["env=test"],
        "sys_tags": [{"key": "_sys_enterprise_project_id", "value": "0"}],
    }


def alibaba_server(number):
    texts = """InstanceName Description HostName ImageId InstanceType InstanceTypeFamily OSName
    OSNameEn OSType RegionId ZoneId Status SerialNumber ResourceGroupId InstanceChargeType
    InstanceNetworkType InternetChargeType SpotStrategy StoppedMode SaleCycle GPUSpec KeyPairName"""
    counts = "Cpu Memory GPUAmount InternetMaxBandwidthIn InternetMaxBandwidthOut"
    address = f"10.0.0.{number}"
    interface = {
        "NetworkInterfaceId": f"eni-bp1example{number:011}",
        "MacAddress": "00:16:3e:00:00:01",
        "PrimaryIpAddress": address,
        "Type": "Primary",
        "PrivateIpSets": {"PrivateIpSet": [{"PrivateIpAddress": address, "Primary": True}]},
    }
    return {
        "InstanceId": f"i-bp1example{number:011}",
        **dict.fromkeys(texts.split(), f"example-{number}"),
        **dict.fromkeys(counts.split(), 2),
        **dict.fromkeys(("CreationTime", "StartTime", "ExpiredTime"), "2025-03-04T05:06Z"),
        **dict.fromkeys(("DeletionProtection", "DeviceAvailable", "IoOptimized"), True),
        "CpuOptions": {"CoreCount": 1, "ThreadsPerCore": 2, "Numa": ""},
        "EipAddress": {"AllocationId": "", "IpAddress": "", "InternetChargeType": ""},
        "InnerIpAddress": {"IpAddress": []},
        "PublicIpAddress": {"IpAddress": ["192.0.2.7"]},
        "NetworkInterfaces": {"NetworkInterface": [interface]},
        "OperationLocks": {"LockReason": []},
        "SecurityGroupIds": {"SecurityGroupId": ["sg-bp1example"]},
        "Tags": {"Tag": [{"TagKey": "env", "TagValue": "test"}]},
        "VpcAttributes": {
            "VpcId": "vpc-bp1example",
            "VSwitchId": "vsw-bp1example",
            "PrivateIpAddress": {"IpAddress": [address]},
        },
    }
