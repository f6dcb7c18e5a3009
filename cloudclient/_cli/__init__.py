"""The command line. It exits with 0, with 1 if it fails, or with 2 if it was used wrongly."""

from __future__ import annotations

import argparse
import re
import sys
from collections.abc import Sequence
from typing import NoReturn

from .._errors import CloudError
from .._version import __version__
from . import sign


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        # What argparse quotes may be a secret, given to a flag that we do not have.
        raise ValueError(
            re.sub(r"(invalid choice|ignored explicit argument):? '.*?'", r"\1", message)
        )


def main(argv: Sequence[str] | None = None) -> int:
    try:
        arguments, unknown = _parser().parse_known_args(argv)
        if unknown:
            flags = [word.partition("=")[0] for word in unknown[:1] if word.startswith("--")]
            raise ValueError(f"unrecognized argument {''.join(flags)}".strip() + "; see --help")
        if arguments.command == "sign":
            sign.run(arguments)
        else:
            from . import demo  # It brings in the gateway, which `sign` does not need.

            demo.run()
    except (ValueError, CloudError) as error:
        print(f"cloudclient: {' '.join(str(error).splitlines())}", file=sys.stderr)
        return 2 if isinstance(error, ValueError) else 1
    return 0


def _parser() -> argparse.ArgumentParser:
    parser = _Parser(
        prog="cloudclient",
        description="Signed requests for Huawei Cloud, Kingsoft Cloud and Alibaba Cloud.",
        epilog="With no command, it runs the demo.",
        allow_abbrev=False,
    )
    parser.add_argument("--version", action="version", version=f"cloudclient {__version__}")
    commands = parser.add_subparsers(dest="command", metavar="COMMAND")
    commands.add_parser("demo", help="tour the SDK against a local gateway; needs no account")
    sign.add_arguments(
        commands.add_parser(
            "sign",
            help="print a signed curl command",
            description="Print a signed curl command, valid for about 15 minutes.",
            epilog="Keys come from the environment or the cloud's own files, never from flags.",
            allow_abbrev=False,
        )
    )
    return parser
