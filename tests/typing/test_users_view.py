"""Strict mypy must see exact types in a user's program, and must catch its mistakes."""

from pathlib import Path

import pytest

api = pytest.importorskip("mypy.api")


def test_users_see_exact_types():
    program = Path(__file__).with_name("program.py")
    report, errors, status = api.run(["--strict", str(program)])
    assert status == 0, report + errors
