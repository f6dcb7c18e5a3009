"""What programs are written against. After adding to it, run `python -m tests.test_public_api`.

A line of public_api.txt may be added, or gain an optional keyword. Any other change is a break.
"""

import ast
import inspect
from pathlib import Path

import pytest
from pydantic import BaseModel

import cloudclient
import cloudclient.testing
from tests.support import KEYS

PINNED = Path(__file__).with_name("public_api.txt")
SOURCE = Path(cloudclient.__file__).parent
LAYERS = [
    *("__init__", "__main__", "_cli", "testing", "_clouds", "_core", "_auth", "_signing"),
    *("_credentials", "_deferred", "_errors", "_time", "_version"),
]


def call_form(function):
    signature = inspect.signature(function)
    empty = signature.empty
    parameters = [p.replace(annotation=empty) for p in signature.parameters.values()]
    return str(signature.replace(parameters=parameters, return_annotation=empty))


def members(kind):
    """The public names that our own classes give to `kind`."""
    ours = [base for base in kind.__mro__ if base.__module__.startswith("cloudclient")]
    names = {name for base in ours for name in (*vars(base), *inspect.get_annotations(base))}
    return sorted(name for name in names if not name.startswith(("_", "model_")))


def describe(name, kind):
    if issubclass(kind, BaseModel):
        for field, info in sorted(kind.model_fields.items()):
            yield f"{name}.{field}{' (required)' * info.is_required()}"
        return
    if issubclass(kind, Exception):
        yield f"{name} < {kind.__base__.__name__}"
    made_by_us = "." in name or name.endswith("Vpcs") or name == "Fault"
    if inspect.isfunction(kind.__init__) and not made_by_us:
        yield f"{name}{call_form(kind.__init__)}"
    for member in members(kind):
        value = getattr(kind, member, None)
        prefix = "async " * inspect.iscoroutinefunction(value)
        yield f"{prefix}{name}.{member}{call_form(value) if inspect.isroutine(value) else ''}"


def resources(name):
    client = getattr(cloudclient, name)(KEYS, region="any")
    found = (m for m in members(type(client)) if isinstance(getattr(type(client), m), property))
    return {"": type(client)} | {f".{member}": type(getattr(client, member)) for member in found}


def public_api():
    for module in (cloudclient, cloudclient.testing):
        for name in module.__all__:
            if name.endswith("Client"):
                for path, kind in resources(name).items():
                    yield from describe(name + path, kind)
            elif inspect.isclass(value := getattr(module, name)):
                yield from describe(name, value)
            else:
                yield name


def test_the_names_and_signatures_are_pinned():
    assert list(public_api()) == PINNED.read_text().splitlines()


@pytest.mark.parametrize("module", [cloudclient, cloudclient.testing])
def test_nothing_is_exported_by_accident(module):
    visible = {name for name in vars(module) if not name.startswith("_")} - {"testing"}
    assert visible == set(module.__all__) - {"__version__"}


def test_the_twins_have_equal_signatures(cloud):
    def methods(name):
        return {
            (path, member.replace("aclose", "close")): text.replace("Async", "")
            for path, kind in resources(name).items()
            for member in members(kind)
            if inspect.isfunction(method := getattr(kind, member))
            for text in [str(inspect.signature(method))]
        }

    sync = methods(f"{cloud.title()}Client")
    assert (".vpcs", "list") in sync
    assert sync == methods(f"Async{cloud.title()}Client")


def test_imports_point_down_only():
    for path in SOURCE.rglob("*.py"):
        parts = path.relative_to(SOURCE).with_suffix("").parts
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.ImportFrom) and node.level == len(parts):
                assert LAYERS.index(node.module.partition(".")[0]) > LAYERS.index(parts[0]), path


if __name__ == "__main__":
    PINNED.write_text("".join(f"{line}\n" for line in public_api()))
