"""Small files that ask for vast work are refused by real processes, within a cap on memory and on CPU time."""

import zipfile

import pytest

from tests.support import shell
from toolchain.total.formats.starter import write_starter

CAPS = "ulimit -v 3000000 -t 30"
RULES = "SPACE = (A: 0..1); START = (0); DEATHIF A = 1; TRANTO A++ BY {};"
TABLES = "components:\n- name: a\n  count: 2\n  failure_rate: {}\nfailure_conditions: [EXH(a)]\n"
LANGUAGES = {"total2assist a.yaml": TABLES, "assist a.ast": RULES, "sure a.mod": "1,2 = {};"}
RATES = {"power": "9**9**9**9", "factorial": "FACT(1E9)", "parentheses": "(" * 200_000 + "1" + ")" * 200_000}
ALIASES = "a0: &a0 [x, x]\n" + "".join(f"a{n + 1}: &a{n + 1} [{f'*a{n}, ' * 9}]\n" for n in range(30))
CASES = {
    **{
        f"{command} {name}": (command, text.format(rate))
        for command, text in LANGUAGES.items()
        for name, rate in RATES.items()
    },
    "points": ("sure a.mod", "L = 1 TO 2; POINTS = 1E12; 1,2 = L;"),
    "points in the tables": ("total run a.yaml", "constants: {L: 1 TO 2e9 BY 1}\n" + TABLES.format("L")),
    "reading itself": ("sure a.mod", "READ a;"),
    "array": ("assist a.ast", "SPACE = (A: ARRAY[1..2000000000] OF 0..1);"),
    "loop": ("assist a.ast", RULES.format("1; FOR I IN [1..2000000000] TRANTO A++ BY I; ENDFOR")),
    "repeat": ("total2assist a.yaml", TABLES.format("1\n  repeat: 2000000000")),
    "variable": ("total2assist a.yaml", TABLES.format(1) + "variables: [{name: v, max: 1, size: 2000000000}]"),
    "aliases": ("total2assist a.yaml", ALIASES + TABLES.format("*a30")),
    "nested lists": ("total2assist a.yaml", "components: " + "[" * 200_000 + "]" * 200_000),
}


def assert_refused(command, folder):
    outcome = shell(f"{CAPS}; {command}", folder)
    assert outcome.status == 1
    assert outcome.stderr.startswith(command.split()[-1])
    assert "memory" not in outcome.stderr and len(outcome.stderr) < 5000


@pytest.mark.parametrize(("command", "text"), CASES.values(), ids=CASES)
def test_past_a_limit(command, text, tmp_path):
    (tmp_path / command.split()[-1]).write_text(text)
    assert_refused(command, tmp_path)


def test_a_workbook_that_unpacks_to_a_gigabyte(tmp_path):
    write_starter(str(tmp_path / "a.xlsx"))
    with (
        zipfile.ZipFile(tmp_path / "a.xlsx", "a", zipfile.ZIP_DEFLATED, compresslevel=1) as workbook,
        workbook.open("xl/worksheets/sheet99.xml", "w") as sheet,
    ):
        sheet.writelines([b" " * (1 << 20)] * 1024)
    assert_refused("total2assist a.xlsx", tmp_path)


def test_a_sum_of_5000_terms_goes_through_all_three_stages(tmp_path):
    (tmp_path / "a.yaml").write_text(TABLES.format(" + ".join(["2e-10"] * 5000)))
    outcome = shell(f"{CAPS}; total run a.yaml --method exact", tmp_path)
    assert "9.99990E-11" in outcome.stdout, "(1 - exp(-1e-5))**2"
