"""numba's cache on disk."""

import os
import sys

import numba
import pytest

from memagg.particles import _jit


@pytest.fixture(autouse=True)
def cache(tmp_path, monkeypatch):
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path))


def compiled():
    """As in a new process."""

    def double(x):
        return 2 * x

    return _jit.entry(double)


def test_a_damaged_or_full_cache_costs_only_a_compilation(tmp_path, monkeypatch):
    assert compiled()(2) == 4
    (index,) = tmp_path.rglob("*.nbi")
    index.write_bytes(b"")
    assert compiled()(2) == 4
    mended = compiled()
    assert mended(2) == 4 and sum(mended.stats.cache_hits.values()) == 1

    def full(*_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(os, "replace", full)
    assert compiled()(2.5) == 5


def test_code_for_other_types_is_never_served(tmp_path):
    compiled()(2)
    (code,) = tmp_path.rglob("*.nbc")
    for_integers = code.read_bytes()
    next(tmp_path.rglob("*.nbi")).write_bytes(b"")
    compiled()(2.25)
    code.write_bytes(for_integers)  # as if that process had died between the index and the code
    assert compiled()(2.25) == 4.5
    mended = compiled()
    assert mended(2.25) == 4.5 and sum(mended.stats.cache_hits.values()) == 1


def test_a_numba_without_the_undocumented_options_still_compiles(monkeypatch):
    assert len(_jit._if_known(_nrt=False, no_cpython_wrapper=True, no_such_option=True)) == 2
    monkeypatch.setitem(sys.modules, "numba.core.cpu", None)  # importing it now fails
    assert _jit._if_known(_nrt=False) == {}
    triple = _jit._inlined(counts_references=False)(lambda x: 3 * x)
    monkeypatch.undo()
    assert numba.njit(lambda x: triple(x) + 1)(2) == 7


def test_a_numba_with_another_cache_costs_only_a_compilation(tmp_path, monkeypatch):
    monkeypatch.delattr(numba.core.dispatcher.Dispatcher, "enable_caching")
    assert compiled()(2) == 4
    assert not list(tmp_path.rglob("*.nbi"))
