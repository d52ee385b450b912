import pytest

from toolchain.core.arithmetic import NoValueError, apply, parse_number


@pytest.mark.parametrize(
    ("operation", "value"),
    [
        (("DIV", -7, 2), -3),
        (("MOD", -7, 2), -1),
        (("MOD", 7, -2), 1),
        (("CYC", 6, 3), 3),
        (("CYC", 7, 3), 1),
        (("**", 3, 39), 4052555153018976267),
        (("**", 2, -1), 0.5),
        (("**", 2, 100), 2.0**100),
        (("/", 1, 2), 0.5),
        (("FACT", 5.0), 120),
        (("COMB", 10**15, 1), 10**15),
        (("COMB", 2, 3), 0),
        (("PERM", 5, 2), 20),
        (("FACT", (0.1 + 0.2) * 10), 6),
        (("COMB", 0.7 / 0.1, 0.3 / 0.1), 35),
        (("PERM", 0.7 / 0.1, 0.3 / 0.1), 210),
        (("DIV", 0.6 / 0.1, 2), 3),
        (("MOD", 0.6 / 0.1, 2), 0.0),
        (("CYC", 0.7 / 0.1, 3), 1.0),
        (("DIV", 0.3, 0.1), 3),
        (("MOD", 0.3, 0.1), 0.0),
        (("MOD", 7.5, 2), 1.5),
        (("MOD", 1e15 + 1, 1e15), 1.0),
        (("MOD", 1e-300, 1e300), 1e-300),
        (("**", -2, 0.3 / 0.1), -8.0),
    ],
)
def test_values(operation, value):
    found = apply(*operation)
    assert (found, type(found)) == (value, type(value))


@pytest.mark.parametrize(
    ("operation", "reason"),
    [
        (("/", 1, 0), "division by zero"),
        (("MOD", 1.5, 0), "division by zero"),
        (("**", 0, -1), "division by zero"),
        (("**", -8, 0.5), "whole power"),
        (("**", 9, 9**9), "too large"),
        (("*", 1e200, 1e200), "too large"),
        (("EXP", 1000), "too large"),
        (("FACT", 1e9), "too large"),
        (("COMB", 1e18, 1e9), "too large"),
        (("PERM", 1e18, 1e9), "too large"),
        (("FACT", 2.5), "whole numbers"),
        (("FACT", 3.0000001), r"FACT\(3\.0000001\)"),
        (("ARCSIN", 1.0000001), r"ARCSIN\(1\.0000001\)"),
        (("**", -2, 3.0000001), r"\(-2\)\*\*3\.0000001 "),
        (("LN", 0), "above 0"),
        (("SQRT", -1), "not be negative"),
    ],
)
def test_operations_with_no_value(operation, reason):
    with pytest.raises(NoValueError, match=reason):
        apply(*operation)


@pytest.mark.parametrize("text", ["1E999", "1E-999", "9" * 5000])
def test_literals_that_no_real_holds(text):
    with pytest.raises(NoValueError):
        parse_number(text)
