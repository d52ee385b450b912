"""`--keep`: the files from which `assist` and `sure` alone give the result of a run again."""

import re
import textwrap
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

from toolchain.core import annotations
from toolchain.core.annotations import Annotation, comment, comment_text
from toolchain.core.structure_function import Condition, Event, Formula, clusters_of
from toolchain.pipeline.request import KEPT_MARK, SYSTEM_FILE

_HOW = "|".join((annotations.EXPAND, annotations.MERGE, annotations.PRECISION))
_EARLIER = re.compile(rf"\(\*@\s*(?:{_HOW})\b.*?\*\)\n?", re.DOTALL | re.IGNORECASE)


class KeptModel(NamedTuple):
    """One of the distinct subsystems, or the one model of the whole."""

    name: str
    rules: str
    comments: Sequence[Annotation]  # that say how it was generated and solved
    blocks: Iterable[bytes]  # of its .mod file


def kept_files(
    models: Sequence[KeptModel],
    subsystems: Sequence[tuple[str, int]],
    conditions: Sequence[Condition],
    defines: Mapping[str, str],
    precision: float | None,
    *,
    may_orprob: bool = True,
) -> dict[str, Iterable[bytes]]:
    """The contents by file name. Each subsystem has a name and an index into `models`. `defines` are those for SURE."""
    digits = len(str(len(models)))
    stems = [f"{k:0{digits}}-{'_'.join(re.findall('[A-Za-z0-9_]+', m.name))[:40]}" for k, m in enumerate(models, 1)]
    files: dict[str, Iterable[bytes]] = {}
    for stem, model in zip(stems, models, strict=True):
        head = comment(f"{KEPT_MARK} `assist {stem}.ast` writes {stem}.mod again, by the special comments at the end.")
        text = "\n".join([head, _EARLIER.sub("", model.rules).rstrip(), "", *map(str, model.comments), ""])
        files[f"{stem}.ast"], files[f"{stem}.mod"] = [text.encode(errors="replace")], model.blocks
    lines = [
        comment(f"{KEPT_MARK} `sure {SYSTEM_FILE}` gives its result again."),
        *map(str, define_comments(defines)),
        "",
    ]
    stated = [str(precision_comment(precision))] if precision else []
    if conditions:
        lines += _combining([(name, stems[model]) for name, model in subsystems], conditions, stated, may_orprob)
    else:
        lines += [f'READ "{stems[0]}.mod";', *stated]
    return files | {SYSTEM_FILE: ["".join(f"{line}\n" for line in lines).encode(errors="replace")]}


def define_comments(defines: Mapping[str, str]) -> list[Annotation]:
    return [Annotation(annotations.DEFINE, name, value) for name, value in defines.items()]


def precision_comment(precision: float) -> Annotation:
    return Annotation(annotations.PRECISION, "", repr(precision).upper())


def _combining(
    runs: Sequence[tuple[str, str]], conditions: Sequence[Condition], stated: list[str], may_orprob: bool
) -> list[str]:
    clusters = clusters_of(conditions)
    alone = {cluster.subsystems[0] for cluster in clusters if cluster.is_plain}
    lines = []
    for index, (name, stem) in enumerate(runs):
        # By itself, a subsystem that fails only together with others has no result worth listing.
        lines += [
            comment(f"Run {index + 1} is {name}."),
            f'READ "{stem}.mod"; {"" if index in alone else "LIST = 0; "}RUN;',
        ]
    if may_orprob and len(alone) == len(runs):
        return [*lines, "", comment("The system fails if any of these does."), "ORPROB;"]
    listed = [f'"{_label(condition.label)}":\n{_wrapped(_text(condition.formula))}' for condition in conditions]
    return [*lines, "", *stated, "LIST = 2;", "COMBINE\n   " + ",\n   ".join(listed) + ";"]


def _label(label: str) -> str:
    return re.sub('[";]', " ", comment_text(label))


def _wrapped(text: str) -> str:
    return textwrap.fill(text, 100, initial_indent=" " * 6, subsequent_indent=" " * 9, break_long_words=False)


def _text(formula: Formula) -> str:
    if isinstance(formula, Event):
        return f"#{formula.subsystem + 1}[{formula.number}]"
    parts = list(map(_text, formula.parts))
    if len(parts) <= 1:
        return parts[0] if parts else "0"
    name = "ANY(" if formula.least == 1 else "ALL(" if formula.least == len(parts) else f"ATLEAST({formula.least}, "
    return f"{name}{', '.join(parts)})"
