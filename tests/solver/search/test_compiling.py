"""Compiling in the background, tried on kernels that are quick to compile."""

import importlib
import json
import os
import re
import signal
import subprocess
import sys
import time
from pathlib import Path

import psutil
import pytest

import tdmopt
from tdmopt.solver.search import kernels
from tdmopt.solver.search.kernels import compiler, loading
from tdmopt.solver.search.kernels.noticeboard import Noticeboard
from tests.cli.commands import COMMAND

SEAT = loading.SEATS[0]
PACKAGE = Path(tdmopt.__file__).parent
KERNEL = """
from tdmopt.solver.search.kernels.jit import kernel

@kernel("i8(i8)")
def double(number):
    return 2 * number
"""
WARM_UP = """
import tdmopt
from tdmopt.solver.search import kernels

kernels.KERNELS.clear()
kernels.KERNELS["doubling"] = "doubling"
tdmopt.warm_up()
import doubling
print(doubling.double(21), "cached" if doubling.double.stats.cache_hits else "compiled here")
"""


def compilers(tmp_path):
    """The live child processes that compile for this folder."""
    lines = ((process, " ".join(process.info["cmdline"] or ())) for process in psutil.process_iter(["cmdline"]))
    return [process for process, line in lines if compiler.__name__ in line and str(tmp_path) in line]


@pytest.fixture
def cold(tmp_path):
    """The settings of a process that has an empty cache, and can import the kernel `doubling`."""
    (tmp_path / "doubling.py").write_text(KERNEL)
    folders = dict.fromkeys(("NUMBA_CACHE_DIR", "XDG_CACHE_HOME", "HOME"), str(tmp_path / "cache"))
    path = os.pathsep.join([str(tmp_path), *map(os.path.abspath, sys.path)])
    yield {"env": os.environ | folders | {"PYTHONPATH": path}, "cwd": tmp_path, "text": True}
    for process in compilers(tmp_path):
        process.kill()


def python(script, settings):
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, check=True, **settings)
    return done.stdout.strip(), done.stderr


def test_no_kernel_is_forgotten_and_none_imports_another():
    sources = {".".join(path.relative_to(PACKAGE.parent).with_suffix("").parts): path for path in PACKAGE.rglob("*.py")}
    texts = {module: path.read_text("utf-8") for module, path in sources.items()}
    assert {module for module, text in texts.items() if "\n@kernel(" in text} == set(kernels.KERNELS.values())
    assert [module for module, text in texts.items() if re.search(r"\b(njit|numba\.jit|vectorize)\b", text)] == [
        "tdmopt.solver.search.kernels.jit"
    ]
    tdmopt.warm_up()
    assert set(kernels.KERNELS.values()) <= set(sys.modules)
    for name, module in kernels.KERNELS.items():
        names = "|".join(kernels.KERNELS.keys() - {name})
        assert not re.search(rf"search\.kernels(\.| import .*)({names})\b", texts[module])


def test_a_child_fills_the_cache_once_and_a_damaged_cache_heals(cold, tmp_path):
    printed, said = python(WARM_UP, cold)
    assert (printed, said.count("once"), compilers(tmp_path)) == ("42 cached", 1, [])
    (cached,) = tmp_path.glob("cache/**/*.nbc")
    cached.write_bytes(cached.read_bytes()[:40])
    assert python(WARM_UP, cold) == (printed, said)
    assert python(WARM_UP, cold) == (printed, "")


def test_with_nowhere_to_write_a_thread_compiles(cold, tmp_path):
    for name in ("cache", "__pycache__"):
        (tmp_path / name).touch()
    elsewhere = "from tdmopt.solver.search.kernels import noticeboard; noticeboard.__file__ = 'package.py'"
    printed, said = python(elsewhere + WARM_UP, cold)
    assert (printed, "every run" in said, "once" in said) == ("42 compiled here", True, False)


def test_the_command_ends_before_its_child_and_ctrl_c_prints_no_traceback(cold, tmp_path):
    tdmopt.write(tdmopt.generate("pairs", nodes=16, wavelengths=4), tmp_path / "hard.json")
    solve = [*COMMAND, "solve", "hard.json", "--method", "search", "--workers", "1", "--json"]
    with subprocess.Popen(solve, stdout=subprocess.PIPE, stderr=subprocess.PIPE, **cold) as process:
        while not compilers(tmp_path):
            assert process.poll() is None
            time.sleep(0.02)
        (child,) = compilers(tmp_path)
        child.suspend()
        process.send_signal(signal.SIGINT)
        printed, said = process.communicate()
    assert (process.returncode, json.loads(printed)["status"]) == (130, "feasible")
    assert "Compiling" in said and "Traceback" not in said
    assert compilers(tmp_path) == [child]


@pytest.fixture
def notices(tmp_path):
    return Noticeboard(tmp_path)


@pytest.fixture
def loader(notices, monkeypatch):
    """A process that has loaded nothing, and that finds nothing in the cache until it is posted."""
    fresh = loading.Loader(kernels.KERNELS)
    fresh._notices = notices
    monkeypatch.setattr(kernels, "_loader", fresh)
    monkeypatch.setattr(loading, "start_module", lambda *_, **__: pytest.fail("a second compiler was started"))
    return fresh


def post_all(notices):
    for module in kernels.KERNELS.values():
        notices.post_compiled(module)


def test_the_child_takes_the_wanted_first_and_gives_way_to_another(notices, monkeypatch):
    order = []
    monkeypatch.setattr(importlib, "import_module", order.append)
    monkeypatch.setattr(compiler, "_PAUSE_SECONDS", 0)
    notices.post_wanted("c")
    with notices.lock(SEAT):
        compiler.compile_all(notices, SEAT, ["a", "b", "c"])
    assert not order
    with notices.lock("d"):
        compiler.compile_all(notices, SEAT, ["a", "b", "c", "d"])
    assert order == ["c", "a", "b"] and all(map(notices.is_compiled, order))


HARD = tdmopt.generate("pairs", nodes=16, wavelengths=4)
EASY_FOR_CP_SAT = tdmopt.generate("planted", nodes=8, wavelengths=2, sessions=24, seed=1)


@pytest.mark.parametrize("workers", [1, 2])
def test_the_steps_that_need_no_kernel_go_on_meanwhile(workers, loader, notices, monkeypatch):
    monkeypatch.setattr("tdmopt.solver.core.settings.HURRIED_SECONDS", 1000)
    with notices.lock(SEAT):
        result = tdmopt.solve(EASY_FOR_CP_SAT, workers=workers)
        assert (result.status, result.notes, loader.loaded) == ("optimal", (), {})
        assert kernels.compiling()
    post_all(notices)
    assert not kernels.compiling()


@pytest.mark.parametrize(("workers", "routing"), [(1, None), (2, None), (1, "optimal")])
def test_a_search_that_has_no_kernel_keeps_its_time_limit(workers, routing, loader, notices):
    with notices.lock(SEAT):
        result = tdmopt.solve(HARD, method="search", time_limit=0.3, workers=workers, routing=routing)
    assert (result.status, result.notes, loader.loaded) == ("feasible", (), {})


@pytest.fixture
def late(loader, notices, monkeypatch):
    """Another process holds the lock, and has the kernels ready once they have been missed a few times."""
    get = loader.get

    def soon(name, cores=1):
        if loader.misses >= 8:
            post_all(notices)
        return get(name, cores)

    monkeypatch.setattr(loader, "get", soon)
    with notices.lock(SEAT):
        yield loader


@pytest.mark.parametrize("workers", [1, 2])
def test_a_search_takes_up_its_kernels_when_they_come(workers, late):
    assert tdmopt.solve(EASY_FOR_CP_SAT, method="search", time_limit=None, workers=workers).status == "optimal"
    assert late.misses >= 8


def test_one_worker_with_time_to_spare_gives_the_usual_schedule(late):
    first = tdmopt.solve(EASY_FOR_CP_SAT, workers=1)
    assert late.misses >= 8
    assert first.schedule == tdmopt.solve(EASY_FOR_CP_SAT, workers=1).schedule


def test_a_measurement_that_lacked_a_kernel_is_made_again(late):
    seen = []
    assert kernels.with_kernels(lambda: seen.append(late.get("laps")) or seen[-1], lambda: False) is not None
    assert len(seen) == 2 and seen[0] is None


def test_a_child_that_dies_leaves_the_work_to_a_thread_whose_fault_is_raised(loader, monkeypatch):
    started = []

    def dying(*_, **streams):
        started.append(subprocess.Popen([sys.executable, "-c", "exit(1)"], **streams))
        return started[-1]

    monkeypatch.setattr(loading, "start_module", dying)
    loader.modules = {**kernels.KERNELS, "broken": "no_such_kernel"}
    assert kernels.wait_for(["laps"]) and len(started) == 1
    with pytest.raises(ModuleNotFoundError):
        kernels.wait_for(["broken"])
