"""A kept parser must be the one that the grammar gives."""

import lark
import pytest

from toolchain.core import kept_parser as module
from toolchain.core import parsing
from toolchain.core.cache import cache_folder
from toolchain.core.kept_parser import kept_parser

GRAMMAR = 'start: "a"+ NUMBER\nNUMBER: /[0-9]+/\n'


@pytest.fixture
def made(tmp_path, monkeypatch):
    """Has an entry for each parser that was made, and not loaded whole."""
    made = []
    monkeypatch.setenv("HOME", str(tmp_path))
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path))
    monkeypatch.setattr(module, "load_parser", lambda *a, **k: made.append(a) or parsing.load_parser(*a, **k))
    use_grammar(monkeypatch, GRAMMAR)
    return made


def use_grammar(monkeypatch, text):
    for home in (module, parsing):
        monkeypatch.setattr(home, "grammar_text", lambda _: text)


def test_a_second_run_loads_a_parser_that_works(made):
    first, second = kept_parser("test"), kept_parser("test")
    assert len(made) == 1 and second.parse("aa12") == first.parse("aa12") == lark.Tree("start", ["12"])
    with pytest.raises(lark.UnexpectedToken):
        second.parse("12")


def test_another_grammar_option_or_version_is_not_served_the_old_parser(made, monkeypatch):
    kept_parser("test")
    use_grammar(monkeypatch, GRAMMAR.replace('"a"', '"b"'))
    assert kept_parser("test").parse("b1").children == ["1"]
    assert kept_parser("test", keep_all_tokens=True).parse("b1").children == ["b", "1"]
    monkeypatch.setattr(lark, "__version__", "0")
    kept_parser("test", keep_all_tokens=True)
    assert len(made) == 4


@pytest.mark.parametrize("damage", [lambda data: data[:-9], lambda data: data.replace(b"[0-9]", b"[0-1]")])
def test_a_damaged_file_is_made_anew(made, damage):
    kept_parser("test")
    path = cache_folder() / "test-parser.cache"
    path.write_bytes(damage(path.read_bytes()))
    assert kept_parser("test").parse("a7").children == kept_parser("test").parse("a7").children == ["7"]
    assert len(made) == 2


def test_it_needs_no_cache(made, monkeypatch):
    monkeypatch.setattr(module, "cache_file", lambda _: None)
    assert kept_parser("test").parse("a7").children == ["7"]
