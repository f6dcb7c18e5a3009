"""The examples that need a vendor's package: generated modules, and the vendors' own code."""

import re
import shlex
import sys

import pytest
import respx

from cloudclient import Credentials
from cloudclient._cli import main
from tests.recipes import with_recipes
from tests.support import KEYS
from tests.test_docs import NEED_VENDORS, blocks, gateway, run  # noqa: F401
from tests.vendors import sdks
from tests.vendors.stores import STORES


@pytest.mark.parametrize("page", ["README.md", *NEED_VENDORS])
async def test_python_examples(page, gateway, home, monkeypatch, capsys):  # noqa: F811
    monkeypatch.chdir(home)
    monkeypatch.syspath_prepend(home)
    for name in [name for name in sys.modules if name.startswith("myapp")]:
        del sys.modules[name]
    (home / "myapp").mkdir()
    (home / "q1.csv").write_text("month,cost")
    for line in re.findall(r"(?m)^cloudclient (generate .*)", "".join(blocks(page, "sh"))):
        assert main(shlex.split(line)) == 0
    gateway.add_credentials(KEYS)
    gateway.add_credentials(Credentials(access_key=sdks.ACCESS_KEY, secret_key=sdks.SECRET))

    ours = {"__name__": __name__}
    with gateway.serve() as url, respx.mock(assert_all_called=False) as clouds:
        clouds.route().side_effect = with_recipes(gateway)
        for block in blocks(page, "python"):
            names = ours
            if vendor := re.match(r"# With (\w+)'s SDK", block):
                cloud = vendor[1].lower()
                names = {"sdk": getattr(sdks, cloud)(url)[0], "storage": STORES[cloud](url).client}
            await run(block, page, names)
            assert capsys.readouterr().out
