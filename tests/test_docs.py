"""Runs the examples in the README and the manual.

The fenced blocks of a page share a scratch folder, which holds a copy of examples/. A block marked `file=NAME` is
written there. In a `console` block, each `$ command` must print the lines below it, where `...` stands for any lines.
A `python` block is run.
"""

import contextlib
import re
import shutil

import pytest

from tests.support import ROOT, shell

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
BLOCK = re.compile(r"^```(\w*)([^\n]*)\n(.*?)^```$", re.MULTILINE | re.DOTALL)
COMMAND = re.compile(r"^\$ ((?:[^\n]*\\\n)*[^\n]*)\n", re.MULTILINE)


def lines_of(text):
    return "".join(line.rstrip() + "\n" for line in text.strip("\n").splitlines())


def assert_prints(command, expected, folder):
    found = lines_of(shell(f"{{ {command}\n}} 2>&1", folder).stdout)
    lines = lines_of(expected).splitlines(keepends=True)
    pattern = "".join(r"(?:.*\n)*?" if line.strip() == "..." else re.escape(line) for line in lines)
    assert re.fullmatch(pattern, found), f"$ {command}\n{found}"


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_examples(page, tmp_path):
    shutil.copytree(ROOT / "examples", tmp_path / "examples", ignore=shutil.ignore_patterns("build"))
    names = {}
    for language, info, body in BLOCK.findall(page.read_text(encoding="utf-8")):
        if name := re.search(r"file=(\S+)", info):
            (tmp_path / name[1]).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / name[1]).write_text(body, encoding="utf-8")
        elif language == "console":
            before, *parts = COMMAND.split(body)
            assert parts and not before
            for command, expected in zip(parts[::2], parts[1::2], strict=True):
                assert_prints(command, expected, tmp_path)
        elif language == "python":
            with contextlib.chdir(tmp_path):
                exec(compile(body, page.name, "exec"), names)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    prose = re.sub(r"`[^`\n]*`", "", BLOCK.sub("", page.read_text(encoding="utf-8")))
    targets = re.findall(r"\]\((?!https?:|#)([^)#]+)", prose)
    assert [target for target in targets if not (page.parent / target).exists()] == []


def test_the_guide_to_the_code_names_what_exists():
    guide = (ROOT / "docs" / "contributing.md").read_text(encoding="utf-8")
    cited = re.findall(r"`(\w+/[\w/.-]*)(?::(\w+))?`", guide)
    assert len(cited) > 50

    def exists(path, name):
        file = ROOT / "toolchain" / path if (ROOT / "toolchain" / path).exists() else ROOT / path
        definition = rf"^\s*(?:def|class) {name}\b|^{name} = "
        return file.exists() and (not name or re.search(definition, file.read_text(encoding="utf-8"), re.MULTILINE))

    assert [citation for citation in cited if not exists(*citation)] == []
