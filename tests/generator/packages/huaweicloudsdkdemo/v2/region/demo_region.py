from types import SimpleNamespace

DemoRegion = SimpleNamespace(
    static_fields={
        "cn-north-4": SimpleNamespace(endpoints=["https://demo.cn-north-4.myhuaweicloud.com"]),
        "cn-east-3": SimpleNamespace(endpoints=["https://other.myhuaweicloud.cn"]),
    }
)
