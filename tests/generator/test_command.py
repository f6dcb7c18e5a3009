import ast
import os
import subprocess
import sys

import pytest

from cloudclient._cli import main

ALIBABA = "alibabacloud_demo20200101"


def test_the_module_is_the_same_each_time_and_stands_alone(cloud, packages, home, capsys):
    assert main(["generate", packages[cloud]]) == 0
    text = capsys.readouterr().out
    assert main(["generate", packages[cloud], "-o", str(home / "api.py")]) == 0
    assert (home / "api.py").read_text() == text
    assert text.startswith(f"# cloudclient generate {packages[cloud]}\n# Made by that command from")
    assert ("Prose" in text, os.listdir(home)) == (False, ["api.py"])
    imports = [n for n in ast.parse(text).body if isinstance(n, ast.Import | ast.ImportFrom)]
    modules = {getattr(node, "module", None) or node.names[0].name for node in imports}
    allowed = {"cloudclient", "pydantic", "typing_extensions", "collections.abc"}
    assert modules <= sys.stdlib_module_names | allowed


def test_the_modules_pass_strict_mypy_which_sees_a_misspelling(packages, home):
    pytest.importorskip("mypy")
    for cloud, package in packages.items():
        main(["generate", package, "-o", str(home / f"{cloud}.py")])
    (home / "use.py").write_text(
        "from alibaba import Api\ndef f(api: Api) -> None: api.describe_things(filter={'kye': 'a'})"
    )
    done = subprocess.run(
        [sys.executable, "-m", "mypy", "--strict", home], capture_output=True, text=True
    )
    assert [line.split(":")[0][-6:] for line in done.stdout.splitlines() if "error:" in line] == [
        "use.py"
    ]


def test_operations_are_named_in_either_case_and_any_order(capsys):
    texts = []
    for names in (["Stop", "describe_things"], ["DescribeThings", "stop", "Stop"]):
        main(["generate", ALIBABA.replace("_", "-"), *names])
        texts.append(capsys.readouterr().out)
    assert texts[0] == texts[1]
    assert texts[0].startswith(f"# cloudclient generate {ALIBABA} DescribeThings Stop\n")
    assert "create_thing" not in texts[0]


def test_a_whole_package_says_what_it_skipped(capsys):
    main(["generate", ALIBABA])
    assert [line for line in capsys.readouterr().err.splitlines() if "Skipped" in line] == [
        "Skipped reverse: it writes a parameter in a way that we do not know.",
        "Skipped upload: it sends a file.",
        "Skipped watch: its reply is a file or an event stream.",
    ]


@pytest.mark.parametrize(
    ("words", "named"),
    [
        ([ALIBABA, "DescribeThing"], "The nearest are: DescribeThings"),
        ([ALIBABA, "Stop", "Upload"], "upload cannot be generated: it sends a file"),
        (["huaweicloudsdkdemo.v2", "ImportKey"], "multipart/form-data, and not JSON"),
        (["alibabacloud_absent20200101"], "Run: pip install alibabacloud-absent20200101"),
        (["huaweicloudsdkabsent.v2"], "Run: pip install huaweicloudsdkabsent"),
        (["huaweicloudsdkdemo"], "Name one of its versions: huaweicloudsdkdemo.v2"),
        (["huaweicloudsdkdemo.v9"], "lacks the module huaweicloudsdkdemo.v9"),
        (["ksyun.client.demo"], "has no client"),
        (["os"], "must be named like"),
    ],
)
def test_a_failed_run_says_why_and_leaves_the_file(words, named, home, capsys):
    (home / "api.py").write_text("earlier")
    assert main(["generate", *words, "-o", str(home / "api.py")]) == 2
    assert named in capsys.readouterr().err
    assert (home / "api.py").read_text() == "earlier"


@pytest.mark.parametrize("output", [".", "absent/api.py"])
def test_an_output_that_cannot_be_written(output, home, capsys):
    assert main(["generate", ALIBABA, "-o", str(home / output)]) == 1
    assert ("cannot be written" in capsys.readouterr().err, os.listdir(home)) == (True, [])


def test_the_other_commands_do_not_load_the_generator():
    code = "from cloudclient._cli import main; import sys; main(['list']); print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout
    assert ("_cli.generate" in loaded, "cloudclient._generator" in loaded) == (True, False)
