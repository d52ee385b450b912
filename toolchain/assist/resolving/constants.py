"""Constants, options and quoted text: all that goes into the head of the .mod file."""

from bisect import bisect
from itertools import accumulate, product

from toolchain.assist.limits import MAX_ARRAY, MAX_TEXT, OPTIONS, past_limit
from toolchain.assist.reading import syntax
from toolchain.assist.reading.parser import OPENING_WORDS, unclosed_comment, words_in
from toolchain.assist.reading.syntax import Expr
from toolchain.assist.resolving.arrays import make_array
from toolchain.assist.resolving.expressions import Context, Resolver, is_boolean
from toolchain.assist.resolving.program import FULL, OFF, ON, Options
from toolchain.assist.resolving.scope import CONSTANT, Array, Scope
from toolchain.assist.resolving.terms import Folding, Template, Term
from toolchain.assist.settings import Settings
from toolchain.core.diagnostics import did_you_mean, error
from toolchain.core.dialect import TRIMOMEGA
from toolchain.core.measures import measure_named
from toolchain.core.source import Span

LEVELS = {"OFF": OFF, "ON": ON, "FULL": FULL, "FALSE": OFF, "TRUE": ON}
_TOP = Context()


class Constants:
    """Defines constants and options in the scope, with `-D` applied, and collects the head of the .mod file."""

    def __init__(self, resolver: Resolver, settings: Settings) -> None:
        self.resolver, self.scope, self.settings = resolver, resolver.scope, settings
        self.preamble: list[str] = []
        self._quotes: dict[int, Span] = {}  # by their places in the preamble
        self.options = Options()
        self.trim_span: Span | None = None

    def quote(self, text: syntax.Text) -> None:
        self._quotes[len(self.preamble)] = text.span
        self.preamble.append(text.text.strip())
        self.scope.quoted |= words_in(text.text)

    def check_quoted_comments(self) -> None:
        """Refuses a comment that quoted text leaves open, which would hide transitions from SURE.

        A comment may run from one quoted text to another.
        """
        start = unclosed_comment("\n".join(self.preamble))
        if start is not None:
            ends = list(accumulate(len(line) + 1 for line in self.preamble))
            raise error(
                "this quoted text opens a comment that is never closed", self._quotes[bisect(ends, start)].place
            )

    def define(self, constant: syntax.Constant) -> None:
        name = constant.name
        if constant.omega and name.word != "TRIM":
            raise error("only TRIM takes WITH", name.span.place)
        if name.word in OPTIONS:
            self.set_option(name.word, self.settings.given(name.word) or constant.value, name.span)
        elif constant.value is None or not name.span.source.text[name.span.end : constant.value.span.start].count("="):
            hint = did_you_mean(name.word, [*OPTIONS, *OPENING_WORDS]) or f"a constant is defined as {name.word} = ..."
            if name.word in ("FAILED", "FAILURE_RATES"):
                hint = f"the list stands in parentheses: {name.word} (...)"
            elif name.word == "AT":
                hint = "AT ends a rule, with no ';' before it"
            raise error(f"{name.word} is not a statement or an option", name.span.place, hint=hint)
        elif name.word == "MEASURE" and measure_named(constant.value.word) and self._is_free(constant.value):
            raise error("MEASURE takes no '='", name.span.place, hint=f"write MEASURE {constant.value.word};")
        else:
            self.assign(name, self._replacement(name.word, constant.value), boolean=constant.boolean)
        if constant.omega:
            self.assign(
                Expr("name", name.span, TRIMOMEGA), self.settings.given(TRIMOMEGA) or constant.omega, for_sure=True
            )

    def ask(self, question: syntax.Question) -> None:
        answer = self.settings.answer(question)
        if question.name.word in OPTIONS:
            self.set_option(question.name.word, answer, question.name.span)
        else:
            self.assign(question.name, answer, boolean=question.boolean)

    def set_option(self, name: str, value: Expr | None, span: Span) -> None:
        level = ON
        if value is not None:
            plain = value.form in ("name", "truth") and value.word not in self.scope.meanings
            level = LEVELS.get(value.word, -1) if plain else self.resolver.integer(value, _TOP)
            if level not in LEVELS.values():
                raise error(f"{name} must be OFF, ON or FULL, or else 0, 1 or 2", value.span.place)
        self.options = self.options._replace(**{OPTIONS[name]: level})
        if name == "TRIM":
            self.trim_span = span

    def assign(self, name: Expr, value: Expr, *, boolean: bool = False, for_sure: bool = False) -> None:
        if value.form != "array":
            self._scalar(name.word, name.span, value, boolean=boolean, for_sure=for_sure)
            return
        dimensions, items = self._shape(value)
        elements = []
        for indices, item in zip(product(*dimensions), items, strict=True):
            element = "_".join(map(str, (name.word, *indices)))
            elements.append(self._scalar(element, name.span, self.settings.given(element) or item, boolean=boolean))
            self.scope.require(elements[-1], item.span, boolean=is_boolean(elements[0]))
        self.scope.define(name.word, name.span, CONSTANT, make_array(self.scope, name.word, dimensions, elements))

    def _is_free(self, name: Expr) -> bool:
        """Whether nothing gives a value to this name, or to the constant MEASURE in its place."""
        return name.word not in {*self.scope.meanings, *self.scope.quoted} and "MEASURE" not in self.settings.defines

    def _replacement(self, name: str, written: Expr) -> Expr:
        given = self.settings.given(name)
        if given and (given.form == "array") != (written.form == "array"):
            wanted = "an array, such as [1, 2]" if written.form == "array" else "a single value"
            raise error(f"{name} must be {wanted}", given.span.place)
        return given or written

    def _scalar(self, name: str, span: Span, value: Expr, *, boolean: bool, for_sure: bool = False) -> Term:
        scope, term = self.scope, self.resolver.term(value, _TOP)
        if boolean:
            scope.require(term, value.span, boolean=True)
        if not term.unknown:
            scope.fixed_value(term.value, value.span)
        elif is_boolean(term) or not (for_sure or term.unknown.word in scope.quoted):
            raise scope.undefined(term.unknown)
        constant = Term(term.value, (term,), (name,), size=len(name), constant=name, unknown=term.unknown)
        text = None if is_boolean(term) else sure_text(scope, term, value.span)
        for node in (*text.slots, *term.value.args) if text else ():
            scope.fixed_value(node, value.span)
        scope.define(name, span, CONSTANT, constant)
        if text:
            self.preamble.append(f"{name} = {text.text};")
        return constant

    def _shape(self, array: Expr) -> tuple[tuple[range, ...], list[Expr]]:
        items = self._items(array)
        if all(item.form != "array" for item in items):
            return (range(1, len(items) + 1),), items
        cells: list[Expr] = []
        for count, item in enumerate(items, 1):
            row = self._items(item) if item.form == "array" else []
            cells += row
            if not row or len(cells) != count * len(row) or any(cell.form == "array" for cell in row):
                raise error("a table is a list of rows of values, all of the same length", item.span.place)
            _check_size(len(cells), array)
        return (range(1, len(items) + 1), range(1, len(cells) // len(items) + 1)), cells

    def _items(self, array: Expr) -> list[Expr]:
        items: list[Expr] = []
        for item in array.operands:
            count = repetitions(self.resolver, item, _TOP) if item.form == "repeat" else 1
            _check_size(len(items) + count, array)
            items += [item.operands[1] if item.form == "repeat" else item] * count
        if not items:
            raise error("this array is empty", array.span.place)
        return items


def repetitions(resolver: Resolver, repeat: Expr, context: Context) -> int:
    count = resolver.integer(repeat.operands[0], context)
    if count < 0:
        raise error(f"a value cannot be repeated {count} times", repeat.span.place)
    return count


def sure_text(scope: Scope, term: Term, span: Span, *, is_rate: bool = False) -> Template:
    if term.size > MAX_TEXT:
        raise past_limit("written out for SURE, this takes", MAX_TEXT, "characters", span)
    scope.spend(term.size // 10, span)
    return scope.folding.template(term, is_rate=is_rate)


def constants_under(scope: Scope, name: str) -> set[str]:
    """A constant's name, with its elements and all that it depends on."""
    meaning, folding = scope.meanings.get(name), Folding()
    if isinstance(meaning, Term | Array):
        folding.fold(meaning if isinstance(meaning, Term) else meaning.table)
    return {name} | folding.constants


def _check_size(size: int, array: Expr) -> None:
    if size > MAX_ARRAY:
        raise past_limit("this array has", MAX_ARRAY, "elements", array.span)
