"""What the special comments say of recoveries whose clocks run on. docs/clocks.md describes them."""

import re

import numpy as np

from toolchain.core.annotations import CLOCKS, RACE_LABEL, UNDER_WAY
from toolchain.core.diagnostics import error
from toolchain.solvers.chain import Graph, UnderWay
from toolchain.sure.modelling.annotations import Annotations
from toolchain.sure.modelling.model import StateEntry
from toolchain.sure.reading.document import Excerpt
from toolchain.sure.reading.reader import SpecialComment

_NUMBER = r" ?([0-9]+\.?[0-9]*(?:[Ee][+-]?[0-9]{1,3})?) ?"
_STAY = re.compile(",".join([_NUMBER] * 4))


def clocks_run_on(annotations: Annotations) -> bool:
    """Whether the model's recoveries keep their clocks across a slow transition.

    Release 1 wrote no comment on clocks. Of its models, those that prune races may restart one.
    """
    return CLOCKS in annotations.others or (annotations.generated and annotations.has_label(RACE_LABEL))


def under_way(annotations: Annotations, entries: list[StateEntry], graph: Graph) -> UnderWay | None:
    """The stays that began before the initial probabilities in `entries`, by the comments in the same file."""
    source = entries[0].span.source if entries else None
    if not isinstance(source, Excerpt):
        return None
    comments = [c for c in annotations.others.get(UNDER_WAY, ()) if c.where.document is source.document]
    numbers = [entry.state for entry in entries]
    if not comments:
        is_earlier_phase = source.document.name.lower().endswith(".ini")
        return UnderWay.unknown(np.searchsorted(graph.numbers, numbers).astype(np.int32)) if is_earlier_phase else None
    stays = dict(_stay(comment) for comment in comments if comment.annotation.subject)
    numbers = [number for number in numbers if number in stays]
    columns = np.array([stays[number] for number in numbers]).reshape(-1, 4).T
    return UnderWay(np.searchsorted(graph.numbers, numbers).astype(np.int32), *columns) if numbers else None


def _stay(comment: SpecialComment) -> tuple[int, list[float]]:
    subject, match = comment.annotation.subject, _STAY.fullmatch(comment.annotation.text)
    values = [float(number) for number in match.groups()] if match else []
    if not re.fullmatch(r"[0-9]{1,18}", subject) or not values or max(values) == np.inf:
        message = "this comment must have a state and four numbers, as in (*@ under-way 2: 3E-4, 0, 1E-3, 2E-6 *)"
        raise error(message, comment.where.whole, hint="run the earlier phase again")
    return int(subject), values
