"""A requirement, as people write it."""

import pytest

from tests.support import close
from toolchain.core.units import read_requirement


@pytest.mark.parametrize(
    ("text", "value", "is_per_hour"),
    [
        ("1e-9", 1e-9, False),
        (" 0.1 % ", 1e-3, False),
        ("1E-9/h", 1e-9, True),
        ("10 FIT", 1e-8, True),
        ("2fpmh", 2e-6, True),
        ("1e-4 per year", 1e-4 / 8760, True),
        ("2%/Year", 0.02 / 8760, True),
        ("1e-9 / min", 6e-8, True),
        ("1/(5 min)", 12, True),
        ("1 per 1000 years", 1 / 8.76e6, True),
        ("1e-9 1/h", 1e-9, True),
        ("1e-9 h^-1", 1e-9, True),
        ("3 failures per million hours", 3e-6, True),
    ],
)
def test_a_requirement(text, value, is_per_hour):
    found = read_requirement(text)
    assert close(found.value, value, 1e-15) and found.is_per_hour == is_per_hour


@pytest.mark.parametrize(
    ("text", "message"),
    [
        *((text, "is no requirement") for text in ("", "SIL 2", "nan", "1e-9/", "1e-9 per", "1,5", "1/(5 min", "1/5")),
        ("5 h", "is a time"),
        ("1/FIT", "is a time"),
        ("1e-9/lap", "unknown unit 'lap'"),
        *((text, "finite number that is not negative") for text in ("-1e-9", "1/(0 h)", "1e999", "1e" + "9" * 30)),
    ],
)
def test_what_is_no_requirement(text, message):
    with pytest.raises(ValueError, match=message):
        read_requirement(text)
