"""`translate`: from a TOTAL description to ASSIST."""

import os
from collections.abc import Mapping

from toolchain.core.diagnostics import Reporter


def translate(
    path: str | os.PathLike[str] | None = None,
    *,
    text: str | None = None,
    defines: Mapping[str, str | float] | None = None,
    warn: Reporter | None = None,
) -> str:
    """The ASSIST program for the description at `path` (YAML, a workbook or a folder of CSV), or in `text` (YAML).

    `defines` replaces constants, rates and the time, as `-D` does. `warn` is given each warning and note as it
    arises. Raises `ToolchainError` if the description is wrong.
    """
    from toolchain.total.forms.storage import description_from_yaml, find_description, read_description
    from toolchain.total.translation import translate_description

    if (path is None) == (text is None):
        raise TypeError("translate() takes either a path or text")
    report = warn or (lambda _: None)
    if path is None:
        description = description_from_yaml(text or "", "<text>", report)
    else:
        description = read_description(find_description(os.fspath(path)), report)
    values = {name: str(value) for name, value in (defines or {}).items()}
    return translate_description(description, values, report).text
