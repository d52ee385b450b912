"""Code is loaded only from files that no other user can have written."""

import operator
import os
import pickle
import stat
from pathlib import Path

import pytest

from tests.support import shell
from toolchain.core import permissions
from toolchain.core.cache import cache_folder
from toolchain.core.diagnostics import ToolchainError
from toolchain.core.parsing import load_parser
from toolchain.core.processes import _call, _store, packed, processes

pytestmark = pytest.mark.skipif(os.name != "posix", reason="needs owners and modes")

STRANGER = 54321
LOADED = []


def note_loading():
    LOADED.append(True)


class Marker:
    def __reduce__(self):
        return note_loading, ()


@pytest.fixture
def folder(tmp_path, monkeypatch):
    """A sound cache, but for a marker in place of the tables."""
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "home/cache"))
    folder = cache_folder()
    assert folder == tmp_path / "home/cache/reliability-toolchain"
    (folder / "total.cache").write_bytes(b"\n" + pickle.dumps(Marker()))
    (folder / "total.cache").chmod(0o644)
    return folder


def is_loaded():
    LOADED.clear()
    assert load_parser("total", start="condition").rules
    return bool(LOADED)


def give_away(path):
    if os.geteuid() != 0:
        pytest.skip("only root can give a file to another user")
    os.lchown(path, STRANGER, STRANGER)


def link_to(path, target):
    path.rename(target)
    path.symlink_to(target)


@pytest.mark.parametrize("where", ["total.cache", ".", "..", "../.."])
@pytest.mark.parametrize("flaw", ["group", "everyone", "owner"])
def test_what_another_user_could_change_is_not_loaded(folder, where, flaw):
    path = (folder / where).resolve()
    if flaw == "owner":
        give_away(path)
    else:
        path.chmod(path.stat().st_mode | {"group": stat.S_IWGRP, "everyone": stat.S_IWOTH}[flaw])
    assert not is_loaded()
    assert (cache_folder() is None) == (where != "total.cache")


def test_a_sticky_folder_may_lie_above_the_cache_but_not_be_it(folder):
    folder.parent.chmod(0o1777)
    assert is_loaded()
    folder.chmod(0o1777)
    assert cache_folder() is None


@pytest.mark.parametrize("level", [0, 1])
def test_a_link_is_as_good_as_its_owner_and_where_it_leads(folder, tmp_path, level):
    (elsewhere := tmp_path / "elsewhere").mkdir(mode=0o700)
    link_to(link := [folder, folder.parent][level], elsewhere / "cache")
    assert is_loaded()
    elsewhere.chmod(0o777)
    assert cache_folder() is None
    elsewhere.chmod(0o700)
    give_away(link)
    assert cache_folder() is None


def test_a_linked_file_is_neither_read_nor_written(folder, tmp_path):
    link_to(folder / "total.cache", target := tmp_path / "target")
    before = target.read_bytes()
    assert not is_loaded() and target.read_bytes() == before


def test_a_link_to_itself_means_no_cache(folder):
    folder.rename(folder.with_name("moved"))
    folder.symlink_to(folder)
    assert cache_folder() is None


def test_nothing_is_made_in_a_folder_that_is_not_ours(tmp_path, monkeypatch):
    (shared := tmp_path / "shared").mkdir()
    shared.chmod(0o777)
    monkeypatch.setenv("XDG_CACHE_HOME", str(shared / "cache"))
    assert cache_folder() is None and not any(shared.iterdir())


def test_a_relative_setting_does_not_lead_into_the_current_folder(tmp_path, monkeypatch):
    monkeypatch.setenv("HOME", str(tmp_path))
    monkeypatch.setenv("XDG_CACHE_HOME", "cache")
    assert cache_folder() == tmp_path / ".cache/reliability-toolchain"


def test_without_owners_the_cache_must_lie_in_the_home_folder(folder, tmp_path, monkeypatch):
    monkeypatch.setattr(permissions, "HAS_OWNERS", False)
    monkeypatch.delattr(os, "geteuid")
    folder.chmod(0o777)  # as Windows reports every folder
    monkeypatch.setenv("HOME", str(tmp_path / "home"))
    assert is_loaded()
    monkeypatch.setenv("HOME", str(tmp_path / "other"))
    assert cache_folder() is None


def test_grammars_and_templates_are_cached_under_any_umask_and_work_without_a_cache(tmp_path):
    (tmp_path / "a.yaml").write_text(
        "components: [{name: a, count: 2, failure_rate: 1e-4}]\nfailure_conditions: [EXH(a)]"
    )
    command = 'umask 0; XDG_CACHE_HOME="$PWD/new/cache" total2assist a.yaml -o -'
    first = shell(command, tmp_path)
    folder = tmp_path / "new/cache/reliability-toolchain"
    assert [stat.S_IMODE(path.stat().st_mode) for path in folder.iterdir()] == [0o600, 0o600]
    folder.chmod(0o777)
    for path in folder.iterdir():
        path.unlink()
    assert (shell(command, tmp_path), first.status) == (first, 0) and not any(folder.iterdir())


def test_a_changed_file_is_not_unpickled_by_a_worker_or_from_one(tmp_path):
    LOADED.clear()
    model = _store(tmp_path, *packed(6))
    answer = _call(operator.mul, model, 7)
    assert answer.unpack() == 42
    for parcel in (model, answer):
        parcel.path.write_bytes(pickle.dumps(Marker()))
        with pytest.raises(ToolchainError, match="has changed this temporary file"):
            parcel.unpack()
    assert not LOADED


def test_workers_import_nothing_from_the_current_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("multiprocessing.py").write_text("raise SystemExit(1)")
    with processes(1) as workers:
        assert list(workers.map(operator.mul, 6, [7])) == [42]
