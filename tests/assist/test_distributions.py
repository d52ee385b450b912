"""CDF and ERLANG as the rate of a rule."""

import pytest

from tests.assist.listing import listed
from toolchain import ToolchainError


def model(rate, head=""):
    return f"""D = 7; {head} SPACE = (N: 0..2, F: 0..2); START = (2, 1); DEATHIF F = 2;
        TRANTO F++ BY 1E-4; IF F = 1 TRANTO F-- BY {rate};"""


@pytest.mark.parametrize(
    ("head", "rate", "written"),
    [
        ("", "cdf(t: 1 - exp(-N*D*t))", "CDF(T: 1-EXP(-2*D*T))"),
        ("", "ERLANG(N + 1, F*D)", "ERLANG(2+1,1*D)"),
        ("", "CDF(N: 1 - EXP(-D*N))", "CDF(N: 1-EXP(-D*N))"),
        ("FUNCTION G(X) = 1 - EXP(-D*X);", "CDF(T: G(T))", "CDF(T: (1-EXP(-D*T)))"),
        ("T = 5; FUNCTION G(X) = T*X;", "CDF(T: 1 - EXP(-G(T)))", "CDF(T_: 1-EXP(-(T*T_)))"),
        ("R = [1, 2];", "CDF(R_2: 1 - EXP(-R[N]*R_2))", "CDF(R_2_: 1-EXP(-R_2*R_2_))"),
        ("CDF = 2; ERLANG = 3;", "ERLANG(ERLANG, CDF)", "ERLANG(ERLANG,CDF)"),
    ],
)
def test_a_distribution_is_written_out_and_comes_first_as_fast_rules_do(head, rate, written):
    assert listed(model(rate, head)).rates[:2] == [written, "1E-4"]


@pytest.mark.parametrize(
    ("head", "rate", "written"),
    [
        ("FUNCTION ERLANG(K, R) = R/K;", "ERLANG(2, D)", "(D/2)"),
        ("FUNCTION CDF(X) = X*D;", "CDF(N)", "(2*D)"),
        ("CDF = 2; ERLANG = 3;", "CDF*ERLANG", "CDF*ERLANG"),
    ],
)
def test_a_program_may_use_the_names_itself(head, rate, written):
    assert listed(model(rate, head)).rates[:2] == ["1E-4", written]


@pytest.mark.parametrize(
    ("rate", "message"),
    [
        ("2*CDF(T: 1 - EXP(-T))", "whole rate"),
        ("FAST ERLANG(2, D)", "whole rate"),
        ("ERLANG(2)", "takes 2 arguments"),
        ("PDF(T: EXP(-T))", "only CDF"),
        ("CDF(T: MIN(T, 1))", "T is the time"),
        ("ERLANG(2, D/(N - 2))", "division by zero"),
    ],
)
def test_a_wrong_distribution_is_refused(rate, message):
    with pytest.raises(ToolchainError, match=message):
        listed(model(rate))
