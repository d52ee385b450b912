"""Random expressions that cancel, against mpmath."""

import os
from random import Random

import mpmath
from mpmath import mpf

from toolchain.solvers.chain import INPUT_ERROR
from toolchain.sure.modelling.formulas import NoValue
from toolchain.sure.options import Options
from toolchain.sure.reading.document import Document
from toolchain.sure.session import Session

CASES = int(os.environ.get("EXPRESSION_CASES", "200"))

# Each is defined everywhere, so that few draws are lost.
FORMS = {
    "({0} + {1})": lambda a, b: a + b,
    "({0} - {1})": lambda a, b: a - b,
    "({0}*{1})": lambda a, b: a * b,
    "({0}/(1 + ABS({1})))": lambda a, b: a / (1 + abs(b)),
    "(-{0})": lambda a, _: -a,
    "({0}**3)": lambda a, _: a**3,
    "((1 + ABS({0}))**(-2))": lambda a, _: (1 + abs(a)) ** -2,
    "((1 + ABS({0}))**SIN({1}))": lambda a, b: (1 + abs(a)) ** mpmath.sin(b),
    "((1 - 1E-17*COS({0}))**1.28E14)": lambda a, _: (1 - mpf("1E-17") * mpmath.cos(a)) ** (128 * 10**12),
    "SQRT(ABS({0}))": lambda a, _: mpmath.sqrt(abs(a)),
    "EXP(ARCTAN({0}))": lambda a, _: mpmath.exp(mpmath.atan(a)),
    "LN(1 + ABS({0}))": lambda a, _: mpmath.log(1 + abs(a)),
    "TAN({0})": lambda a, _: mpmath.tan(a),
    "ARCSIN({0}/(1 + ABS({0})))": lambda a, _: mpmath.asin(a / (1 + abs(a))),
    "ARCCOS(1/(1 + ABS({0})))": lambda a, _: mpmath.acos(1 / (1 + abs(a))),
    "GAM(2 + COS({0}))": lambda a, _: mpmath.gamma(2 + mpmath.cos(a)),
    "(ABS({0}) MOD SQRT(3))": lambda a, _: abs(a) % mpmath.sqrt(3),
    "(({0}*7) DIV LN(3))": lambda a, _: mpf(int(a * 7 / mpmath.log(3))),
    "((2 + ABS({0})) CYC EXP(1))": lambda a, _: 1 + (1 + abs(a)) % mpmath.e,
    "({0}*FACT(30)/COMB(90, 45)/PERM(25, 4))": lambda a, _: a * mpmath.fac(30) / mpmath.binomial(90, 45) / 303600,
}


def literal(random):
    digits = "".join(random.choices("123456789", k=random.choice([1, 3, 17, 40])))
    return random.choice([f"0.{digits}", f"0.{'9' * random.randrange(30)}{digits}", f"{digits[0]}.{digits}E-20", "3"])


def expression(random, depth):
    """Its text, and its value as a function of the variable X."""
    if depth == 0:
        text = random.choice([literal(random), literal(random), "X"])
        return text, lambda x: x if text == "X" else mpf(text)
    (first, a), (second, b) = (expression(random, random.randrange(depth)) for _ in range(2))
    form, function = random.choice(list(FORMS.items()))
    whole = form.format(first, second)
    if random.random() < 0.6:
        return whole, lambda x: function(a(x), b(x))
    nudge = f"1E-{random.choice([9, 16, 25, 60])}"
    nudged = form.format(f"({first} + {nudge})", second)
    return f"({nudged} - {whole})", lambda x: function(a(x) + mpf(nudge), b(x)) - function(a(x), b(x))


def test_every_value_is_within_the_input_error():
    random, cancelled = Random(1), 0
    for _ in range(CASES):
        text, true = expression(random, 3)
        session = Session(Options(), lambda diagnostic: None)
        session.feed(Document("<text>", f"POINTS = 3; X = 1 - 1E-18 TO 1 - 1E-21; Y = {text};".encode()))
        scope = session.interpreter.model.scope
        found = scope.formulas.at(scope.points()[1])[scope.names["Y"]]
        assert not isinstance(found, NoValue), text
        with mpmath.workdps(900):
            expected = true(1 - mpf("5.005E-19"))
            assert abs(found - expected) <= INPUT_ERROR * abs(expected) + mpf("1E-320"), text
        cancelled += 0 < abs(found) < 1e-15
    assert cancelled > CASES / 4
