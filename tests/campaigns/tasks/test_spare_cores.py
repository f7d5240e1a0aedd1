"""Work that is shared with other cores unasked."""

import ctypes
import os
import subprocess
import sys
from functools import partial

import pytest

from apertura.campaigns import Campaign, InputError, workers
from apertura.campaigns._core import spare_cores
from apertura.campaigns._core.parallel import parallel_map
from apertura.campaigns._core.progress import quiet

HERE = os.getpid()
# The console puts something in the place of stderr that has no file behind it.
AS_IN_THE_CONSOLE = """
import io, os, signal, sys
from apertura.campaigns._core.pool import processes
sys.stderr = io.StringIO()
sys.stderr.fileno = lambda: -1
with processes(1, 1) as pool:
    print(pool.submit_block([lambda: signal.SIGINT in signal.pthread_sigmask(signal.SIG_BLOCK, [])]).result())
"""


@pytest.fixture(autouse=True)
def two_cores(monkeypatch):
    monkeypatch.setattr(spare_cores, "core_count", lambda: 2)
    monkeypatch.setattr(spare_cores, "_MOST_CORES", 2)
    monkeypatch.setattr(spare_cores, "_WORTH_SHARING_S", 0)


def mapped(work, count=200):
    with workers(jobs=None):
        return list(parallel_map((partial(work, n) for n in range(count)), count, "Work", quiet))


def test_both_processes_work_and_the_order_is_kept():
    numbers, processes = zip(*mapped(lambda n: (n, os.getpid())), strict=True)
    assert numbers == tuple(range(200))
    assert len(set(processes)) == 2
    assert HERE in processes[1:]


def test_a_dead_workers_pieces_are_done_here():
    assert mapped(lambda n: n if os.getpid() == HERE else os._exit(9)) == list(range(200))


def test_pieces_that_keep_a_plan_once_they_ran_are_still_shared():
    def work(kept):
        kept.append(ctypes.pointer(ctypes.c_int()))
        return os.getpid()

    with workers(jobs=None):
        assert len(set(parallel_map((partial(work, []) for _ in range(200)), 200, "Work", quiet))) == 2


@pytest.mark.parametrize("first", [0, 5])
def test_pieces_that_cannot_be_sent_are_done_here(first):
    plan = ctypes.pointer(ctypes.c_int())
    calls = (partial(lambda n, _: n, n, plan if n >= first else None) for n in range(20))
    with workers(jobs=None):
        assert list(parallel_map(calls, 20, "Work", quiet)) == list(range(20))


def test_a_workers_refusal_keeps_its_words():
    def refuse_elsewhere(n):
        if os.getpid() != HERE:
            raise InputError("No signal.")

    with pytest.raises(InputError, match="No signal"):
        mapped(refuse_elsewhere)


@pytest.mark.parametrize("why", ["short work", "one core"])
def test_no_process_is_started_for_nothing(monkeypatch, why):
    name, value = ("_WORTH_SHARING_S", 1e9) if why == "short work" else ("core_count", lambda: 1)
    monkeypatch.setattr(spare_cores, name, value)
    monkeypatch.setattr(spare_cores, "processes", lambda *_, **__: sys.exit("started"))
    assert mapped(lambda n: n) == list(range(200))


@pytest.mark.skipif(os.name != "posix", reason="Windows has no signal mask")
def test_workers_start_under_the_console_deaf_to_ctrl_c_and_import_nothing_from_the_folder(tmp_path):
    (tmp_path / "console.py").write_text(AS_IN_THE_CONSOLE)
    (folder := tmp_path / "folder").mkdir()
    (folder / "pickle.py").write_text("print('taken for a module')")
    ran = subprocess.run([sys.executable, tmp_path / "console.py"], cwd=folder, capture_output=True)
    assert (ran.stdout.strip(), ran.stderr) == (b"[True]", b"")


def test_a_large_table_starts_the_other_cores_while_it_is_read(folder, monkeypatch):
    started = []
    monkeypatch.setattr(spare_cores.SpareCores, "_start", lambda self, call: started.append(tasks[-1:]))
    monkeypatch.setattr("apertura.campaigns._formats.table_rows._LARGE_BYTES", 100)
    tasks = []
    with workers(jobs=None):
        Campaign(folder).check(progress=lambda task, done, total: tasks.append(task))
    assert started == [[]]
