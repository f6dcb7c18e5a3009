"""From the name of a vendor's package and of its operations to the text of a module."""

from __future__ import annotations

import difflib
import re
import textwrap
from collections.abc import Callable
from importlib import metadata
from typing import NamedTuple

from . import alibaba, huawei, kingsoft
from .description import Inexpressible, Operation, Package, types_in
from .module import module_text

_READERS: dict[str, Callable[[str], Package]] = {
    r"alibabacloud_\w+": alibaba.read,
    r"huaweicloudsdk\w+(\.\w+)?": huawei.read,
    r"ksyun\.client(\.\w+){0,2}": kingsoft.read,
}


class Generated(NamedTuple):
    text: str
    operations: list[Operation]
    skipped: dict[str, str]
    """Why each operation that was left out cannot be expressed."""


def generate(name: str, wanted: list[str]) -> Generated:
    """Write the operations that are wanted, or else all that can be expressed.

    Raises:
        ValueError: The package cannot be read, or a wanted operation is unknown or inexpressible.
    """
    name = name.replace("-", "_")
    top = name.partition(".")[0]
    distribution = "kingsoftcloud-sdk-python" if top == "ksyun" else top.replace("_", "-")
    package = _read(name, distribution)
    operations, skipped = [], {}
    for method in sorted({_find(package, text) for text in wanted} or package.operations):
        try:
            operations.append(_checked(package.operations[method]))
        except Inexpressible as reason:
            if wanted:
                raise ValueError(f"{method} cannot be generated: {reason}.") from None
            skipped[method] = str(reason)
    if not operations:
        why = min(skipped.values(), default="it has none")
        raise ValueError(f"No operation of {name} can be generated: {why}.")

    named = [_title(operation) for operation in operations if wanted]
    command = " ".join(["cloudclient generate", name, *named])
    header = [*textwrap.wrap(command, 96, subsequent_indent="  ", break_long_words=False)]
    header.append(f"Made by that command from {distribution} {_version(distribution)}.")
    return Generated(module_text(package, operations, header), operations, skipped)


def _read(name: str, distribution: str) -> Package:
    for pattern, read in _READERS.items():
        if re.fullmatch(pattern, name, re.ASCII):
            try:
                return read(name)
            except ModuleNotFoundError as error:
                absent = error.name == name.partition(".")[0]
                problem = "is not installed" if absent else f"lacks the module {error.name}"
                remedy = f"pip install {'--upgrade ' * (not absent)}{distribution}"
                raise ValueError(f"{distribution} {problem}. Run: {remedy}") from None
    raise ValueError(
        "The package must be named like alibabacloud_ecs20140526, huaweicloudsdkdns.v2 or "
        "ksyun.client.kec.v20160304."
    )


def _find(package: Package, text: str) -> str:
    """Return the method that the user means, by its own name or by that of its action."""
    methods = {_bare(method): method for method in package.operations}
    if text in package.operations or _bare(text) in methods:
        return text if text in package.operations else methods[_bare(text)]
    nearest = [methods[n] for n in difflib.get_close_matches(_bare(text), methods, 3, 0.3)]
    names = ", ".join(name.title().replace("_", "") for name in nearest)
    raise ValueError(f"The package has no operation {text!r}. The nearest are: {names or 'none'}.")


def _checked(read: Callable[[], Operation]) -> Operation:
    try:
        operation = read()
    except (AttributeError, LookupError, NameError, TypeError, ValueError) as error:
        raise Inexpressible(f"its description could not be read ({type(error).__name__})") from None
    if "file" in types_in(list(operation.arguments.values())):
        raise Inexpressible("it sends a file")
    if not operation.path.startswith("/") or re.search(r"#|/\.\.?(/|$)", operation.path):
        raise Inexpressible("its path cannot be sent as it is written")
    return operation


def _bare(name: str) -> str:
    return name.replace("_", "").lower()


def _title(operation: Operation) -> str:
    name = operation.action if _bare(operation.action) == _bare(operation.name) else operation.name
    return re.sub(r"[^\w]", "", name, flags=re.ASCII)


def _version(distribution: str) -> str:
    try:
        return re.sub(r"[^\w.+!-]", "", metadata.version(distribution), flags=re.ASCII)
    except metadata.PackageNotFoundError:
        return "of an unknown version"
