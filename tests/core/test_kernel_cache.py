import importlib
import os
import sys
from functools import partial
from types import SimpleNamespace

import numba
import psutil
import pytest

from planner_app.core import compiling, kernel_cache
from planner_app.core.kernel_cache import fingerprint, store

SOURCE = "from planner_app.core.kernels import kernel\n@kernel\ndef one(): return 1\n"


@pytest.fixture
def places(tmp_path, monkeypatch):
    """A package with one kernel, and empty caches."""
    (package := tmp_path / "package").mkdir()
    (package / "one.py").write_text(SOURCE)
    monkeypatch.setattr(kernel_cache, "PACKAGE", package)
    monkeypatch.setattr(kernel_cache, "get_host_cpu_features", dict)  # so the level stays
    monkeypatch.setattr(kernel_cache, "SHIPPED", package / "kernels")
    monkeypatch.setattr(kernel_cache, "user_cache_path", lambda *_, **__: tmp_path / "user")
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path / "chosen"))
    monkeypatch.setattr(kernel_cache, "_completion_mark", kernel_cache._completion_mark.__wrapped__)
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "chosen"))
    numba.config.reload_config()  # or the next compilation would, and undo what a test sets
    monkeypatch.syspath_prepend(package)
    importlib.import_module("one")
    yield SimpleNamespace(
        source=package / "one.py",
        shipped=package / "kernels",
        chosen=tmp_path / "chosen",
        user=tmp_path / "user" / "kernels",
    )
    del sys.modules["one"]


def comes_from_the_cache():
    one = importlib.reload(sys.modules["one"]).one
    assert one() == 1
    return bool(one.stats.cache_hits)


def test_shipped_kernels_are_read_and_a_damaged_one_is_compiled_again(places):
    assert not comes_from_the_cache()
    (places.chosen / "0123456789ab of an earlier version.nbc").touch()
    places.shipped.mkdir()
    (file,) = kernel_cache.current_files(places.chosen)
    file = file.rename(places.shipped / file.name)
    assert comes_from_the_cache()
    assert not kernel_cache.current_files(places.chosen)
    file.write_bytes(b"cno_such_module\nname\n.")
    assert not comes_from_the_cache()
    assert comes_from_the_cache()


def test_a_chosen_folder_that_cannot_take_kernels_gives_way_to_the_users(places, monkeypatch):
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(places.chosen / ("too long" * 50)))
    assert not comes_from_the_cache()
    assert len(list(places.user.glob("*.nbc"))) == 1
    assert comes_from_the_cache()


def test_line_endings_do_not_count(places):
    kernel_cache.mark_complete()
    before = fingerprint(places.source)
    places.source.write_bytes(SOURCE.replace("\n", "\r\n").encode())
    assert fingerprint(places.source) == before and kernel_cache.is_complete()
    places.source.write_text(f"{SOURCE}LIMIT = 2\n")
    assert not kernel_cache.is_complete()


@pytest.mark.parametrize(
    ("is_bundle", "lacking", "aimed"), [(True, "", True), (True, "avx2", False), (False, "", False)]
)
def test_the_portable_level_is_for_a_bundle_on_a_processor_that_has_it(
    places, monkeypatch, is_bundle, lacking, aimed
):
    if is_bundle:
        places.shipped.mkdir()
    features = {name: name != lacking for name in kernel_cache._PORTABLE_FEATURES}
    monkeypatch.setattr(kernel_cache, "get_host_cpu_features", lambda: features)
    monkeypatch.setattr(numba.config, "reload_config", lambda: None)
    monkeypatch.setattr(os, "environ", {})
    kernel_cache.aim_at_shipped_kernels()
    assert os.environ == (kernel_cache.PORTABLE_PROCESSOR if aimed else {})


def test_the_background_compile_runs_alone_at_low_priority_until_all_is_done(places, monkeypatch):
    monkeypatch.delenv("PLANNER_COMPILE_AHEAD", raising=False)
    monkeypatch.setattr(compiling, "_PROGRAM", "import time; time.sleep(60)")
    open_a_window = partial(compiling.compile_in_background.__wrapped__, comes_from_the_cache)
    for _ in ("at first", "after the first was cut short"):
        with open_a_window() as process:
            priority, second = psutil.Process(process.pid).nice(), open_a_window()
            process.kill()
        assert (priority, second) == (getattr(psutil, "IDLE_PRIORITY_CLASS", 19), None)
    kernel_cache.mark_complete()
    assert open_a_window() is None


def test_with_nowhere_to_keep_kernels_they_work_and_none_is_compiled_ahead(places, monkeypatch):
    monkeypatch.delenv("PLANNER_COMPILE_AHEAD", raising=False)
    places.chosen.touch()
    places.user.parent.touch()
    assert not comes_from_the_cache()
    assert compiling.compile_in_background.__wrapped__(comes_from_the_cache) is None


def test_a_kernel_goes_to_the_first_place_that_can_take_it(tmp_path):
    (closed := tmp_path / "a file, so that not even root can make a folder in it").touch()
    places = [closed, tmp_path / ("too long" * 50), tmp_path / "Zoë's cache", tmp_path / "unused"]
    store("kernel.nbc", b"code", places)
    assert list(tmp_path.rglob("*/*")) == [places[2] / "kernel.nbc"]
    store("other.nbc", b"code", places[:2])
    assert not list(tmp_path.rglob("other.nbc"))


def test_a_kernel_is_compiled_again_when_one_that_it_calls_changes(tmp_path):
    files = {
        "outer": "from .middle import call\n@kernel\n",
        "middle": "from . import inner, plain\n@inner_kernel\n",
        "inner": "@inner_kernel\n",
        "plain": "from .window import show\n",
        "window": "",
    }
    for name, text in files.items():
        (tmp_path / f"{name}.py").write_text(text)
    for name, text in files.items():
        before = fingerprint(tmp_path / "outer.py")
        (tmp_path / f"{name}.py").write_text(f"{text}LIMIT = 2\n")
        assert (fingerprint(tmp_path / "outer.py") == before) == (name == "window")
