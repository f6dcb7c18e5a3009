"""Import time, cold start and installed size."""

from functools import partial
from importlib import metadata

from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

from tests.benchmarks import trust
from tests.benchmarks.measure import in_new_process, in_turn, row
from tests.benchmarks.peers import PACKAGES

FIRST_CALLS = {
    "huawei": "sdk.list_vpcs(models.ListVpcsRequest(limit=2))",
    "kingsoft": "sdk.DescribeVpcs(models.DescribeVpcsRequest())",
    "alibaba": "sdk.describe_vpcs(models.DescribeVpcsRequest(region_id='cn-hangzhou'))",
}


def cpu_of(code):
    timed = f"import time\nstart = time.process_time()\n{code}\nprint(time.process_time() - start)"
    return partial(in_new_process, timed)


def installed_size(name):
    """Of a package and all that it requires, bytecode included."""
    files, pending = {}, [name]
    while pending:
        if (name := canonicalize_name(pending.pop())) not in files:
            files[name] = [file.locate() for file in metadata.files(name)]
            needs = map(Requirement, metadata.requires(name) or ())
            pending += [n.name for n in needs if not n.marker or n.marker.evaluate({"extra": ""})]
    return sum(file.stat().st_size for some in files.values() for file in some if file.exists())


def run(url):
    took = in_turn(
        {
            "ours": cpu_of("from cloudclient import AsyncHuaweiClient"),
            "floor": cpu_of("import httpx, pydantic\nclass M(pydantic.BaseModel): a: int"),
        },
        rounds=51,
    )
    work = "`from cloudclient import AsyncHuaweiClient`"
    row(work, "httpx and one pydantic model", took["ours"], took["floor"], "ms", 1.15)

    for cloud, package in PACKAGES.items():
        project = "project_id='p', " * (cloud == "huawei")
        ours = (
            "import cloudclient as c; keys = c.Credentials(access_key='AK', secret_key='SK')\n"
            f"c.{cloud.title()}Client(keys, region='r', {project}endpoint={url!r}).vpcs.list(2)"
        )
        theirs = f"from tests.vendors import sdks; sdk, models = sdks.{cloud}({url!r})\n"
        programs = {"ours": ours, "sdk": theirs + FIRST_CALLS[cloud]}
        samplers = {name: cpu_of(trust.as_by_default() + code) for name, code in programs.items()}
        took = in_turn(samplers, rounds=11)
        work = f"Cold start to first page, {cloud.title()}"
        row(work, package, took["ours"], took["sdk"], "ms")

    for package in PACKAGES.values():
        sizes = [installed_size("cloudclient")], [installed_size(package)]
        row("Installed size with dependencies", package, *sizes, "MiB")
