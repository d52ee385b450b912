"""All three stages, in this process."""

from toolchain import solve
from toolchain.assist.api import generate
from toolchain.total.api import translate


def points(yaml, method="exact", defines=None):
    """`defines` go to the last stage."""
    return solve(text=generate(text=translate(text=yaml)).text(), method=method, defines=defines).runs[0].points


def point(yaml, method="exact", defines=None):
    (only,) = points(yaml, method, defines)
    return only
