"""The editor in Chromium."""

import contextlib
import hashlib
import math
import re

import pytest

from tests.editor.serving import SLOW, TRIAD, serving
from tests.support import invoke

expect = pytest.importorskip("playwright.sync_api", reason="install playwright to test the pages").expect
expect.set_options(timeout=60_000)


@pytest.fixture
def edit(page, tmp_path):
    """Opens a text in the editor. At the end, the page must have had no error, and asked nothing of anyone else."""
    with contextlib.ExitStack() as stack:

        def opened(text, name="system.yaml"):
            if text is not None:
                (tmp_path / name).write_text(text)
            page.goto(stack.enter_context(serving(tmp_path / name)))
            checked(page)
            return tmp_path / name

        yield opened
        assert page.errors == []
        assert [address for address in page.addresses if not address.startswith((page.url, "file:", "blob:"))] == []


def checked(page):
    expect(page.locator("body")).to_have_attribute("aria-busy", "false")


def cell(page, name):
    return page.get_by_label(name, exact=True)


def column(page, table, name):
    return page.locator(f'#{table} [aria-label$=", {name}"]').evaluate_all("fields => fields.map(f => f.value)")


def press(page, *keys):
    for key in keys:
        page.keyboard.press(key)


def paste(page, text):
    page.context.grant_permissions(["clipboard-read", "clipboard-write"])
    page.evaluate("text => navigator.clipboard.writeText(text)", text)
    press(page, "Control+v")


def solve(page):
    page.click("#solve")
    expect(page.locator("#running")).to_be_hidden()
    assert page.is_visible("#upper"), page.inner_text("aside") + page.inner_text("#notice")


def save(page):
    press(page, "Control+s")
    expect(page.locator("#saved")).to_have_text("Saved")


def test_edit_mend_add_solve_and_save(page, edit, tmp_path):
    path = edit(TRIAD)
    rate = cell(page, "components, row 1, failure_rate")
    rate.fill("2e-4 +")
    expect(page.locator("#help")).to_contain_text("fails permanently")
    expect(rate).to_have_attribute("aria-invalid", "true")
    expect(page.locator("#components .messages")).to_contain_text("error components, row 1, failure_rate")
    press(page, "Backspace", "Backspace")
    expect(page.locator("#problems")).to_be_hidden()
    expect(rate).not_to_have_attribute("aria-invalid", "true")

    cell(page, "Add a row to components").click()
    press(page, *"io", "Tab", "2", "Tab", "Tab", *"3e-5")
    cell(page, "Add a row to failure conditions").click()
    page.keyboard.type("EXH(io)")
    solve(page)
    bounds = [page.inner_text(name) for name in ("#lower", "#upper")]
    assert path.read_text() == TRIAD

    page.click("#save")
    expect(page.locator("#saved")).to_have_text("Saved")
    assert path.read_text() == (
        TRIAD.replace("1.0E-4", "2e-4  ")
        .replace("0.00001}\n", "0.00001}\n  - {name: io, count: 2, failure_rate: 3e-5}\n")
        .replace("EXH(bus)\n", "EXH(bus)\n  - EXH(io)\n")
    )
    listed = invoke("total", "run", path, folder=tmp_path).stdout
    nearest = [float(bound) for bound in re.search(r"TOTAL +(\S+) +(\S+)", listed).groups()]
    lower, upper = map(float, bounds)
    assert nearest[0] * (1 - 1e-5) < lower <= nearest[0] <= nearest[1] <= upper < nearest[1] * (1 + 1e-5)
    assert page.text_content("#listing") + "\n" == listed

    rate.fill("3e-4")
    expect(page.locator("#stale")).to_be_visible()
    page.click("#undo")
    expect(page.locator("#stale")).to_be_hidden()
    page.click("#assist-tab")
    checked(page)
    assert page.text_content("#assist") == invoke("total2assist", path, "-o", "-", folder=tmp_path).stdout


def test_a_large_system_is_solved_with_no_setting(page, edit):
    edit(SLOW.replace("options: {prune_after: 40}", "time: 1000"))
    page.click("#solve")
    expect(page.locator("#route")).to_have_text("Solved as 14 independent subsystems of 1 kind, 4 states.")
    lower, upper = (float(page.text_content(bound)) for bound in ("#lower", "#upper"))
    alive = 3 * math.exp(-0.2) - 2 * math.exp(-0.3)  # a triad fails by its second fault, however soon it degrades
    assert lower <= 1 - alive**14 <= upper <= 1.001 * lower


def test_cancel_and_solve_again(page, edit):
    edit(SLOW)
    page.click("#solve")
    expect(page.locator("#progress")).to_contain_text("exploring")
    page.click("#cancel")
    expect(page.locator("#remark")).to_have_text("Cancelled.")
    cell(page, "components, row 1, repeat").fill("x")
    press(page, "F9")
    page.locator("#results").get_by_role("button", name="components, row 1, repeat").click()
    expect(cell(page, "components, row 1, repeat")).to_be_focused()


def test_rows_by_keyboard_with_undo(page, edit):
    path = edit(TRIAD)
    cell(page, "components, row 1, name").focus()
    press(page, "Control+d", "ArrowDown", "Control+Shift+Enter")
    page.keyboard.type("io")
    press(page, "ArrowUp", "ArrowUp", "Control+Shift+Backspace")
    assert column(page, "components", "name") == ["cpu_2", "io", "bus"]
    assert column(page, "components", "count") == ["3", "", "2"]
    checked(page)
    press(page, "F8")
    expect(cell(page, "components, row 2, count")).to_be_focused()
    save(page)
    press(page, "Control+z", "Control+z")
    assert column(page, "components", "name") == ["cpu", "cpu_2", "", "bus"]
    press(page, "Control+y")
    expect(cell(page, "components, row 3, name")).to_have_value("io")
    press(page, *["Control+z"] * 3)
    save(page)
    assert path.read_text() == TRIAD


def test_pasting_from_a_spreadsheet(page, edit):
    edit(TRIAD)
    cell(page, "components, row 2, name").focus()
    paste(page, "net\t4\r\nio\t1\t\t2e-5\r\n")
    paste(page, 'Failure rate\tName\tCount\r\n"0,5"\tfan\t6\r\n')
    assert column(page, "components", "name") == ["cpu", "net", "fan", "io"]
    assert column(page, "components", "failure_rate") == ["1.0E-4", "0.00001", "0,5", "2e-5"]
    press(page, "Control+Shift+x", "Control+Enter", "Control+v")
    expect(cell(page, "components, row 4, count")).to_have_value("6")
    press(page, *["Control+z"] * 4)
    assert column(page, "components", "name") == ["cpu", "bus"]

    cell(page, "components, row 2, name").focus()
    paste(page, "Name\tFailure rate (FIT)\nfan\tL\n")
    expect(page.locator("#notice")).to_contain_text("its header gives a unit")
    paste(page, "Name\tFailure rate (1/h)\tMTTR [days]\nfan\t2e-5\t1,5\n")
    assert [column(page, "components", key)[2] for key in ("failure_rate", "mttr")] == ["2e-5/h", "1,5 days"]

    cell(page, "Add a row to constants").focus()
    paste(page, "L\t1e-4\tper hour\n")
    expect(page.locator("#notice")).to_contain_text("Nothing was pasted")
    paste(page, "L\t1e-4\nM\t2*L\n")
    assert column(page, "constants", "value") == ["1e-4", "2*L"]


def test_a_change_on_disk_is_kept_and_so_are_the_edits(page, edit):
    path = edit(TRIAD)
    cell(page, "system, time").fill("20")
    path.write_text(theirs := TRIAD.replace("time: 10", "time: 30"))
    press(page, "Control+s")
    expect(page.locator("#notice")).to_contain_text("Not saved")
    with page.expect_download() as download:
        page.click("#download")
    assert download.value.path().read_text() == TRIAD.replace("time: 10", "time: 20")
    assert path.read_text() == theirs
    page.once("dialog", lambda dialog: dialog.accept())
    page.click("#reload")
    expect(cell(page, "system, time")).to_have_value("30")
    expect(page.locator("#conflict")).to_be_hidden()


def test_a_workbook(page, edit, tmp_path):
    invoke("total", "new", "a.xlsx", folder=tmp_path)
    edit(None, "a.xlsx")
    cell(page, "components, row 1, count").focus()
    press(page, "Control+d")
    assert column(page, "components", "name") == ["cpu", "bus", "cpu_2"]
    save(page)
    assert "name: cpu_2" in invoke("total", "convert", "a.xlsx", "-", folder=tmp_path).stdout


def test_text_stays_text_in_the_page_and_in_its_report(page, edit, tmp_path):
    markup = "<img id=injected src=x>"
    path = edit(TRIAD.replace("the vote", markup), f"{markup}.yaml")
    cell(page, "system, name").fill(markup)
    cell(page, "components, row 1, name").fill(markup)
    expect(page.locator("#components .messages")).to_contain_text(markup)
    press(page, "Control+z")
    cell(page, "failure_conditions, row 1, condition").focus()
    expect(page.locator("#help")).to_contain_text(markup)
    solve(page)
    upper = page.inner_text("#upper")
    with page.expect_download() as download:
        page.click("#report")
    download.value.save_as(tmp_path / "report.html")
    save(page)
    report = page.context.new_page()
    report.goto((tmp_path / "report.html").as_uri())
    for text in (markup, upper[:5], "not saved", hashlib.sha256(path.read_bytes()).hexdigest()):
        expect(report.locator("body")).to_contain_text(text)
    assert page.locator("#injected").count() == report.locator("#injected").count() == 0
