"""Fills the templates. Every value is escaped, unless it is `Markup`."""

from functools import cache
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined

from toolchain.core.diagnostics import printable


def render(template: str, **values: Any) -> str:
    return _environment().get_template(template).render(values)


@cache
def _environment() -> Environment:
    return Environment(
        loader=PackageLoader("toolchain.results"),
        autoescape=True,
        undefined=StrictUndefined,
        finalize=_shown,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )


def _shown(value: object) -> object:
    """A value without the characters that XML cannot hold, or that would reorder the text around them."""
    if type(value) is str:
        return "\n".join(map(printable, value.split("\n")))
    return f"{value:.1f}".removesuffix(".0") if isinstance(value, float) else value
