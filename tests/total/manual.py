"""`python -m tests.total.manual` brings the manual's tables of columns and the shipped schema up to date."""

import re

from tests.support import ROOT
from toolchain.total.columns import TABLES
from toolchain.total.formats.schema import schema_text

MANUAL = ROOT / "docs" / "total.md"
SCHEMA = ROOT / "toolchain" / "total" / "description.schema.json"
MARKED = re.compile(r"(<!-- columns: (\w+) -->\n).*?(<!-- end -->)", re.DOTALL)


def column_table(table):
    lines = ["| column | default | meaning |", "| --- | --- | --- |"]
    for column in table.columns:
        default = "required" if column.required else f"`{column.default}`" if column.default else ""
        meaning = column.help.replace("<mean, sd>", "`<mean, sd>`")
        if column.prefix:
            meaning += f" For `-D`: `{column.prefix}name`."
        lines.append(f"| `{column.name}` | {default} | {meaning} |")
    return "".join(f"{line}\n" for line in lines)


def filled(page):
    return MARKED.sub(lambda match: match[1] + column_table(TABLES[match[2].lower()]) + match[3], page)


if __name__ == "__main__":
    SCHEMA.write_text(schema_text(), encoding="utf-8")
    MANUAL.write_text(filled(MANUAL.read_text(encoding="utf-8")), encoding="utf-8")
