"""Makes statements of the grammar's rules, as the parser reduces them. Nothing here recurses."""

from typing import Any, NamedTuple

from lark import Token, Transformer, v_args

from toolchain.sure.reading import syntax
from toolchain.sure.reading.syntax import Expression, Step, Word


class _Node(NamedTuple):
    step: Step
    operands: tuple["_Node", ...] = ()


def _word(token: Token) -> Word:
    return Word(token.upper(), token.start_pos or 0, token.end_pos or 0)


def _file(token: Token) -> Word:
    return _word(token)._replace(text=token.strip('"'))


def _postfix(root: _Node) -> Expression:
    steps, pending = [], [root]
    while pending:
        node = pending.pop()
        steps.append(node.step)
        pending += node.operands
    return Expression(tuple(reversed(steps)))


@v_args(inline=True)
class Builder(Transformer[Token, Any]):
    """Lark's callbacks. Each method is named after a rule of the grammar, and makes its piece of syntax."""

    def start(self, *statements: syntax.Statement) -> tuple[syntax.Statement, ...]:
        return statements

    def constant(self, name: Token, value: _Node) -> syntax.Constant:
        return syntax.Constant(_word(name), _postfix(value))

    def variable(self, name: Token, first: _Node, star: Token | None, last: _Node, by: _Node | None) -> syntax.Variable:
        return syntax.Variable(_word(name), _postfix(first), bool(star), _postfix(last), _postfix(by) if by else None)

    def transition(self, source: Token, dest: Token, law: syntax.Law) -> syntax.Transition:
        return syntax.Transition(_word(source), _word(dest), law)

    def holding_time(self, state: Token, _less: Token, parts: tuple[_Node, ...], _greater: Token) -> syntax.HoldingTime:
        return syntax.HoldingTime(_word(state), tuple(map(_postfix, parts)))

    def prune_states(self, *children: Any) -> syntax.PruneStates:
        return syntax.PruneStates(children[len(children) // 2])

    def initial_probabilities(self, *children: Any) -> syntax.InitialProbabilities:
        return syntax.InitialProbabilities(children[1:-1])

    def measure(self, name: Token, long: Token | None) -> syntax.Measure:
        return syntax.Measure(_word(name), bool(long))

    def test(self, name: Token, interval: _Node, first: _Node | None) -> syntax.Test:
        return syntax.Test(_word(name), _postfix(interval), _postfix(first) if first else None)

    def down(self, number: Token, label: Token | None, *pieces: Token) -> syntax.Down:
        states = (pieces[0].start_pos or 0, pieces[-1].end_pos or 0) if pieces else None
        return syntax.Down(_word(number), _file(label) if label else None, states)

    def conditional(self, left: _Node, relation: Token, right: _Node, then: syntax.Statement) -> syntax.Conditional:
        return syntax.Conditional(_postfix(self.binary(left, relation, right)), then)

    def input(self, *names: Token) -> syntax.Input:
        return syntax.Input(tuple(map(_word, names)))

    def read(self, keyword: Token, file: Token) -> syntax.Read:
        return syntax.Read(_file(file), echo=not keyword.endswith("0"))

    def run(self, settings: tuple[syntax.Constant, ...] | None, file: Token | None) -> syntax.Run:
        return syntax.Run(settings or (), _file(file) if file else None)

    def show(self, *items: tuple[Word, ...]) -> syntax.Show:
        return syntax.Show(items)

    def calc(self, value: _Node, file: Token | None) -> syntax.Calc:
        return syntax.Calc(_postfix(value), _file(file) if file else None)

    def combine(self, *conditions: tuple[Word, Expression]) -> syntax.Combine:
        return syntax.Combine(conditions)

    def condition(self, label: Token, formula: _Node) -> tuple[Word, Expression]:
        return _file(label), _postfix(formula)

    def command(self, keyword: Token) -> syntax.Command:
        return syntax.Command(keyword.upper())

    def linear(self, *_value: _Node) -> syntax.Command:
        return syntax.Command("LINEAR")

    def clear(self, star: Token | None, states: tuple[Word, ...] | None = None) -> syntax.Clear:
        return syntax.Clear(bool(star), states or ())

    def plot(self, keyword: Token, *options: tuple[Word, Expression | None] | None) -> syntax.Graphics:
        return syntax.Graphics(keyword.upper(), tuple(filter(None, options)))

    def layout(self, keyword: Token, file: Token) -> syntax.Graphics:
        return syntax.Graphics(keyword.upper(), file=_file(file))

    def slow(self, rate: _Node) -> syntax.Law:
        return syntax.Law("slow", (_postfix(rate),), rate.step.start, rate.step.end)

    def fast(self, keyword: Token, rate: _Node) -> syntax.Law:
        return syntax.Law("fast", (_postfix(rate),), _word(keyword).start, rate.step.end)

    def bracketed(self, less: Token, parts: tuple[_Node, ...], greater: Token) -> syntax.Law:
        return syntax.Law("bracketed", tuple(map(_postfix, parts)), _word(less).start, _word(greater).end)

    def uncounted(self, law: syntax.Law, keyword: Token) -> syntax.Law:
        return law._replace(end=_word(keyword).end, is_uncounted=True)

    def at_test(self, keyword: Token, name: Token) -> syntax.Law:
        return syntax.Law("at test", (), _word(keyword).start, _word(name).end, name.upper())

    def at_once(self, keyword: Token, once: Token, probability: _Node | None) -> syntax.Law:
        if probability is None:
            return syntax.Law("at once", (), _word(keyword).start, _word(once).end)
        return syntax.Law("at once", (_postfix(probability),), _word(keyword).start, probability.step.end)

    def states(self, *numbers: Token) -> tuple[Word, ...]:
        return tuple(map(_word, numbers))

    def expressions(self, *nodes: _Node) -> tuple[_Node, ...]:
        return nodes

    bounds = expressions

    def initial(self, state: Token, *children: Any) -> tuple[Word, Expression, Expression]:
        lower, upper = children[1] if len(children) > 1 else children * 2
        return _word(state), _postfix(lower), _postfix(upper)

    def relation(self, token: Token) -> Token:
        return token

    def run_settings(self, *children: Any) -> tuple[syntax.Constant, ...]:
        given = zip(("POINTS", "LIST"), children[1:-1], strict=False)
        return tuple(
            syntax.Constant(Word(name, node.step.start, node.step.end), _postfix(node)) for name, node in given if node
        )

    def shown(self, *tokens: Token) -> tuple[Word, ...]:
        return tuple(map(_word, tokens[::2]))

    def option(self, name: Token, value: _Node | None = None) -> tuple[Word, Expression | None]:
        return _word(name), _postfix(value) if value else None

    def binary(self, left: _Node, operator: Token, right: _Node) -> _Node:
        return _Node(Step("operator", operator.upper(), 2, left.step.start, right.step.end), (left, right))

    def sign(self, sign: Token, operand: _Node) -> _Node:
        if sign == "+":
            return operand
        return _Node(Step("operator", "negate", 1, _word(sign).start, operand.step.end), (operand,))

    def number(self, token: Token) -> _Node:
        text, start, end = _word(token)
        return _Node(Step("number", text, 0, start, end))

    def name(self, token: Token) -> _Node:
        text, start, end = _word(token)
        return _Node(Step("name", text, 0, start, end))

    def call(self, name: Token, _opening: Token, arguments: tuple[_Node, ...], closing: Token) -> _Node:
        return _Node(Step("call", name.upper(), len(arguments), _word(name).start, _word(closing).end), arguments)

    def function_of_time(self, name: Token, opening: Token, time: Token, body: _Node, closing: Token) -> _Node:
        text, start, end = _word(time)
        return self.call(name, opening, (_Node(Step("time", text, 0, start, end)), body), closing)

    def result(self, token: Token, _opening: Token | None, index: _Node | None, closing: Token | None) -> _Node:
        operands = (index,) if index else ()
        step = Step("result", token.upper(), len(operands), _word(token).start, _word(closing or token).end)
        return _Node(step, operands)

    def group(self, opening: Token, inner: _Node, closing: Token) -> _Node:
        return inner._replace(step=inner.step._replace(start=_word(opening).start, end=_word(closing).end))
