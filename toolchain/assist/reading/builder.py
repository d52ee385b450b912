"""From the grammar's trees to syntax."""

from collections.abc import Iterator

from lark import Token, Tree

from toolchain.assist.reading import syntax
from toolchain.assist.reading.syntax import Expr
from toolchain.core.source import Source, Span

Branch = Tree[Token]

_CHAINS = {"expr", "conjunction", "equivalence", "comparison", "sum", "product", "power", "unary"}
_SPELLINGS = {"&": "AND", "|": "OR", "~": "NOT", "PRUNIF": "PRUNEIF"}


class Builder:
    """Builds the pieces of one source. `offset` is where the piece in hand begins."""

    def __init__(self, source: Source) -> None:
        self.source = source
        self.offset = 0
        self.names: list[Expr] = []
        self.words: set[str] = set()  # those of the names

    def statements(self, tree: Branch) -> Iterator[syntax.Statement | syntax.Marker]:
        for branch in _branches(tree):
            if branch.data == "input":
                yield from (self._question(question) for question in _branches(branch))
            elif branch.data != "tuning":
                yield self._statement(branch)

    def expr(self, tree: Branch) -> Expr:
        form = str(tree.data)
        if not tree.children:
            return Expr(form, Span(self.source, self.offset, self.offset))
        first = tree.children[0]
        if form == "name":
            assert isinstance(first, Token)
            return self._name(first)
        operands = tuple([self.expr(branch) for branch in _branches(tree)])
        if form in _CHAINS:
            operators = tuple(_word(child) for child in tree.children if isinstance(child, Token))
            return Expr(form, self._span(tree), "", operands, operators)
        if form == "cdf":
            time = _tokens(tree, "NAME")[1]
            operands = (Expr("name", self._span(time), str(time)), *operands)
        if form in ("element", "call"):
            self._names(tree)
        return Expr(form, self._span(tree), str(first) if isinstance(first, Token) else "", operands)

    def _statement(self, tree: Branch) -> syntax.Statement | syntax.Marker:
        span, parts, boolean = self._span(tree), _branches(tree), bool(_tokens(tree, "BOOLEAN"))
        match tree.data:
            case "text":
                return syntax.Text(span, span.text[1:-1])
            case "if_then":
                return syntax.If(span, self.expr(parts[0]))
            case "for_in":
                return syntax.For(span, self._names(tree)[0], tuple(self._bounds(part) for part in parts))
            case "for_from":
                return syntax.For(span, self._names(tree)[0], (self._bounds(tree),))
            case "constant" | "option":
                omega = self.expr(_branches(parts.pop())[0]) if parts and parts[-1].data == "omega" else None
                return syntax.Constant(self._names(tree)[0], self.expr(parts[0]) if parts else None, boolean, omega)
            case "space":
                return syntax.Space(span, tuple(self._declarations(parts[0])))
            case "initial":
                return syntax.Start(span, self.expr(parts[0]))
            case "listing":
                return syntax.Enumeration(span, _word(tree.children[0]), tuple(self.expr(part) for part in parts))
            case "function" | "implicit":
                name, lists = self._names(tree)[0], {str(part.data): self._names(part) for part in parts[:-1]}
                reads, parameters = lists.get("reads", ()), lists.get("parameters", ())
                return syntax.Function(_word(tree.children[0]), name, reads, parameters, self.expr(parts[-1]), boolean)
            case "test":
                return syntax.Test(span, _word(tree.children[0]), self.expr(parts[0]))
            case "rule":
                return self._rule(tree)
            case "measure":
                return syntax.Measure(span, self._own_name(tree), bool(_tokens(tree, "LONG")))
            case "schedule":
                return syntax.Schedule(span, self._own_name(tree), *(self.expr(part) for part in parts))
        return syntax.Marker(span, _word(tree.children[0]))

    def _rule(self, tree: Branch) -> syntax.Rule:
        *condition, destination, rate = _branches(tree)
        numbers = tuple(self.expr(part) for part in _branches(rate))
        pace: syntax.Pace = "general" if len(numbers) > 1 else "fast" if _tokens(rate, "FAST") else "slow"
        return syntax.Rule(
            self._span(tree),
            self.expr(condition[0]) if condition else None,
            tuple(self._assignment(part) for part in _branches(destination))
            if destination.data == "assignments"
            else self.expr(destination),
            "test" if rate.data == "at_test" else "once" if rate.data == "at_once" else pace,
            numbers,
            self._own_name(rate) if rate.data == "at_test" else None,
            next(map(self._span, _tokens(tree, "UNCOUNTED")), None),
        )

    def _assignment(self, tree: Branch) -> syntax.Assignment:
        span = self._span(tree)
        target, *value = (self.expr(part) for part in _branches(tree))
        if value:
            return syntax.Assignment(span, target, value[0])
        step = Expr("sum", span, "", (target, Expr("number", span, "1")), (_word(tree.children[-1])[0],))
        return syntax.Assignment(span, target, step)

    def _question(self, tree: Branch) -> syntax.Question:
        prompt = next((self._span(token).text[1:-1] for token in _tokens(tree, "TEXT")), None)
        return syntax.Question(self._names(tree)[0], prompt, bool(_tokens(tree, "BOOLEAN")))

    def _declarations(self, group: Branch) -> Iterator[syntax.Declaration]:
        for tree in _branches(group):
            if tree.data == "group":
                yield from self._declarations(tree)
                continue
            parts = {str(part.data): part for part in _branches(tree)}
            yield syntax.Declaration(
                self._names(tree)[0],
                tuple(self._bounds(part) for part in _branches(parts["dimensions"])) if "dimensions" in parts else (),
                self._bounds(parts["bounds"]) if "bounds" in parts else None,
                bool(_tokens(tree, "BOOLEAN")),
            )

    def _bounds(self, tree: Branch) -> syntax.Bounds:
        ends = [self.expr(part) for part in _branches(tree)]
        return ends[0], ends[-1]

    def _names(self, tree: Branch) -> tuple[Expr, ...]:
        return tuple(self._name(token) for token in _tokens(tree, "NAME"))

    def _own_name(self, tree: Branch) -> Expr:
        """The name of a test or a measure, which is apart from the names of values."""
        token = _tokens(tree, "NAME")[0]
        return Expr("name", self._span(token), str(token))

    def _name(self, token: Token) -> Expr:
        self.names.append(Expr("name", self._span(token), str(token)))
        self.words.add(str(token))
        return self.names[-1]

    def _span(self, part: Branch | Token) -> Span:
        first = last = part
        while isinstance(first, Tree):
            first = first.children[0]
        while isinstance(last, Tree):
            last = last.children[-1]
        return Span(self.source, self.offset + (first.start_pos or 0), self.offset + (last.end_pos or 0))


def _branches(tree: Branch) -> list[Branch]:
    return [child for child in tree.children if isinstance(child, Tree)]


def _tokens(tree: Branch, kind: str) -> list[Token]:
    return [child for child in tree.children if isinstance(child, Token) and child.type == kind]


def _word(token: Branch | Token) -> str:
    return _SPELLINGS.get(str(token), str(token))
