class DemoClient:
    _apiVersion, _service = "2020-01-01", "demo"

    def DescribeDBThings(self, request):
        return self.call_judge(
            "DescribeDBThings", vars(request), "application/x-www-form-urlencoded"
        )

    def CreateThing(self, request):
        return self.call_judge("CreateThing", vars(request), "application/json")
