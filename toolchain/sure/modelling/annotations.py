"""What the special comments of a model say. docs/files.md lists them."""

import re
from contextlib import suppress
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from toolchain.core import annotations, reals
from toolchain.core.arithmetic import NoValueError
from toolchain.core.diagnostics import Errors, Place, ToolchainError, error
from toolchain.core.measures import Measure, Requirement
from toolchain.core.units import read_requirement
from toolchain.sure.modelling.formulas import ExactValue, Node, NoValue
from toolchain.sure.modelling.scope import Scope
from toolchain.sure.reading.document import Excerpt
from toolchain.sure.reading.reader import SpecialComment


@dataclass
class Annotations:
    """The special comments of one model, by what they say: labels, variables, fixed constants, voids and so on."""

    generated: bool = False
    precision: float | None = None
    variables: tuple[str, ...] = ()
    settings_to_raise: list[str] = field(default_factory=list)
    void: list[str] = field(default_factory=list)  # reasons why the upper bound does not hold
    units: dict[str, str] = field(default_factory=dict)
    assumptions: list[str] = field(default_factory=list)
    _requirement: tuple[Requirement, SpecialComment] | None = None
    _labels: list[tuple[int, int, str]] = field(default_factory=list)
    fixed: dict[str, SpecialComment] = field(default_factory=dict)
    others: dict[str, list[SpecialComment]] = field(default_factory=dict)  # by key, for the module that reads each

    def add(self, comment: SpecialComment) -> None:
        key, text = comment.annotation.key, comment.annotation.text
        if key == annotations.LABEL and comment.annotation.subject:
            self._add_label(comment)
        elif key == annotations.VARIABLES:
            self.variables = tuple(name.strip() for name in re.split(r",(?![^\[]*\])", text))
        elif key == annotations.FIXED:
            for name in text.upper().replace(",", " ").split():
                self.fixed.setdefault(name, comment)
        elif key == annotations.RAISE and text:
            self.settings_to_raise.append(text)
        elif key == annotations.VOID:
            self.void.append(text or "no reason is given")
        elif key == annotations.PRECISION:
            self.precision = _precision(comment)
        elif key == annotations.GENERATED:
            self.generated = True
        elif key == annotations.UNIT:
            self._add_unit(comment)
        elif key == annotations.REQUIRE:
            self._set_requirement(comment)
        elif key == annotations.ASSUME:
            self.assumptions += [text] if text and text not in self.assumptions else []
        else:
            self.others.setdefault(key, []).append(comment)

    @property
    def is_trimmed(self) -> bool:
        """Whether `assist` wrote the model with TRIM on."""
        return any(text == annotations.TRIMMED_PATHS for _, _, text in self._labels)

    def requirement(self, measure: Measure) -> Requirement | None:
        """The requirement that the model states, checked against the measure that it is to limit."""
        if self._requirement is None:
            return None
        requirement, comment = self._requirement
        if requirement.is_per_hour and measure.goes_on and not measure.is_frequency:
            message = f"{measure.name.upper()} is a probability, so its requirement cannot be per hour"
            raise error(message, comment.where.whole, hint="remove the /h, or use MEASURE FAILURE_FREQUENCY;")
        if requirement.value > 1 and not measure.is_frequency:
            message = f"{measure.name.upper()} is a probability, so its requirement cannot be above 1"
            raise error(message, comment.where.whole, hint="give the highest value that is allowed, such as 1E-9")
        return requirement

    def labels(self, numbers: NDArray[np.int64]) -> list[str | None]:
        """The label of each state, by its number."""
        order = np.argsort(numbers, kind="stable")
        ranges = np.array([label[:2] for label in self._labels], dtype=np.int64).reshape(-1, 2)
        starts, ends = np.searchsorted(numbers[order], (ranges + np.array([0, 1])).T).tolist()
        labels = np.full(len(numbers), None, dtype=object)
        for start, end, (_, _, text) in zip(starts, ends, self._labels, strict=True):
            labels[order[start:end]] = text
        return list(labels)

    def has_label(self, text: str) -> bool:
        return any(label[2] == text for label in self._labels)

    def state_values(self, comment: str) -> dict[str, str]:
        """The values in the comment beside a state's number, by variable. Any other comment has the key ""."""
        text = re.sub(r"\s(DEATH|PRUNE|TRIM)$", "", comment)
        values = [value.strip() for value in text.split(",")]
        if text and len(values) == len(self.variables):
            return dict(zip(self.variables, values, strict=True))
        return {"": text} if text else {}

    def check_fixed(self, scope: Scope) -> None:
        """Refuses any change to a constant whose value is built into the states, or to one that it rests on."""
        errors, formulas, history = Errors(), scope.formulas, definitions_by_name(scope)
        for fixed, comment in self.fixed.items():
            if fixed in scope.defines.given:
                errors.add(_refusal(scope, fixed, fixed, comment, comment.where.whole))
            elif fixed in history:
                own = [node for node in history[fixed] if is_beside(scope, node, comment)] or history[fixed]
                for node in formulas.definitions_behind(own[0]):
                    name = formulas.definitions[node].name
                    later = [other for other in history.get(name, ()) if other >= node]
                    if (place := _place_of_change(scope, node, later, comment)) is not None:
                        errors.add(_refusal(scope, name, fixed, comment, place))
                        break
        errors.raise_any()

    def _add_unit(self, comment: SpecialComment) -> None:
        names, unit = comment.annotation.subject.upper().replace(",", " ").split(), comment.annotation.text
        unit, place = unit.replace(" ", "").lower(), comment.where
        if not names or not all(re.fullmatch(r"[A-Z][A-Z0-9_]*", name) for name in names):
            raise error("this comment must name its constants, as in (*@ unit L, MU: /h *)", place.whole)
        if unit not in ("h", "/h"):
            hint = "give times in hours, and rates per hour"
            raise error(f"the unit here must be h or /h, not '{comment.annotation.text[:40]}'", place.whole, hint=hint)
        for name in names:
            if (known := self.units.setdefault(name, "h" if name == "TIME" else unit)) != unit:
                raise error(f"the unit of {name} is {known}, so it cannot be {unit}", place.whole)

    def _set_requirement(self, comment: SpecialComment) -> None:
        try:
            requirement = read_requirement(comment.annotation.text)
        except ValueError as failure:
            raise error(str(failure), comment.where.whole) from None
        if self._requirement is not None and self._requirement[0] != requirement:
            details = [f"the first is at {self._requirement[1].where.whole}"]
            message = "this model already has another requirement"
            raise error(message, comment.where.whole, hint="remove one of them", details=details)
        self._requirement = requirement, comment

    def _add_label(self, comment: SpecialComment) -> None:
        if (ranges := annotations.state_ranges(comment.annotation.subject)) is None:
            raise error("a label names its states as in 5, 7, 9..12", comment.where.whole)
        self._labels += [(first, last, comment.annotation.text) for first, last in ranges]


def _precision(comment: SpecialComment) -> float:
    with suppress(ValueError):
        if 0 < (precision := float(comment.annotation.text)) < 1:
            return precision
    raise error("a precision must lie between 0 and 1, as in (*@ precision: 1E-3 *)", comment.where.whole)


def check_format(comment: SpecialComment) -> None:
    annotations.check_format(comment.annotation, comment.where.whole, "sure")


def definitions_by_name(scope: Scope) -> dict[str, list[Node]]:
    """The definitions of each name in the order in which they were made, without the defaults."""
    history: dict[str, list[Node]] = {}
    for node, definition in scope.formulas.definitions.items():
        if definition.span is not None:
            history.setdefault(definition.name, []).append(node)
    return history


def is_beside(scope: Scope, node: Node, comment: SpecialComment, *, above: bool = False) -> bool:
    """Whether a definition stands in the comment's file."""
    span = scope.formulas.definitions[node].span
    if span is None or not isinstance(span.source, Excerpt) or span.source.document is not comment.where.document:
        return False
    return not above or span.source.offset < comment.where.offset


def _place_of_change(scope: Scope, built_in: Node, later: list[Node], comment: SpecialComment) -> Place | None:
    formulas = scope.formulas
    if formulas.definitions[built_in].name in scope.defines.given:
        return comment.where.whole
    for node in later:
        span = formulas.definitions[node].span
        if span is not None and (
            formulas.varies(node) or _differ(formulas.outcomes[node], formulas.outcomes[built_in])
        ):
            return span.place
    return None


def _differ(one: ExactValue, other: ExactValue) -> bool:
    """Whether two values differ, even by less than a double shows."""
    if isinstance(one, NoValue) or isinstance(other, NoValue):
        return one != other
    try:
        return reals.apply("<>", one, other) == reals.ONE
    except NoValueError:
        return False


def _refusal(scope: Scope, name: str, fixed: str, comment: SpecialComment, place: Place) -> ToolchainError:
    what = "its value" if name == fixed else f"the value of {fixed}, which depends on it,"
    given = scope.defines.given[name][1].text.partition("=")[2].removesuffix(";") if name in scope.defines.given else ""
    is_one_value = re.fullmatch(r"[\w.+-]+", given)
    command = f"{comment.annotation.subject or 'assist'} -D {name}={given if is_one_value else 'VALUE'}"
    hint = f"run {command} to generate the model again" + (" for each value" if given and not is_one_value else "")
    return error(f"{name} cannot be changed or swept here: {what} is built into the states", place, hint=hint)
