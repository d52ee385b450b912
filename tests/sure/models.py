"""Solving a model's text, for the tests of the language."""

import pytest

from toolchain import solve
from toolchain.core.diagnostics import ToolchainError


def points(text, method="exact", **defines):
    """Those of the last run."""
    return solve(text=text, method=method, defines=defines).runs[-1].points


def failure(text, method="exact", **defines):
    [point] = points(text, method, **defines)
    return point.upper


def refusal(text, **defines):
    with pytest.raises(ToolchainError) as raised:
        solve(text=text, defines=defines)
    return str(raised.value)
