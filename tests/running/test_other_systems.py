"""What differs on Windows and macOS, as far as Linux can imitate it."""

import errno
import os
import signal
import subprocess
import sys
import time
from contextlib import closing
from pathlib import Path
from types import SimpleNamespace

import psutil
import pytest

from pymoo_adaptive import AdaptiveSearch, Checkpoint, minimize, read_journal
from pymoo_adaptive.running import processes
from pymoo_adaptive.running.evaluation import raised
from pymoo_adaptive.storage import files
from pymoo_adaptive.storage.journals.file import JournalFile

from .support import Bowl, is_gone, wait_until

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="it imitates the others on Linux")

# Every process of a run starts with one of these.
MACOS = "import psutil; psutil.Process.environ = lambda self: {}"
WINDOWS = """
import os, psutil, signal, subprocess
del os.setsid, os.getsid, os.killpg, signal.SIGHUP, signal.SIGVTALRM
signal.SIGBREAK = signal.SIGUSR1
"""
SIMULATING = """
import os, subprocess, time
from pymoo_adaptive import AdaptiveSearch, as_problem, minimize, point_id

def simulate(x):
    orphan = subprocess.check_output(["sh", "-c", "sleep 50 >/dev/null & echo $!"], text=True)
    apart = subprocess.Popen(["sleep", "50"], start_new_session=True, env={})
    with open("partial", "w") as file:
        print(os.getpid(), orphan, apart.pid, file=file)
    os.rename("partial", f"pids{point_id()}")
    if point_id() == 0:
        raise ValueError("the mesh is broken")
    time.sleep(50)

minimize(as_problem(simulate, [(0, 1)]), AdaptiveSearch(), workers=1, journal="run.jsonl")
"""
SPAWNING = """
import multiprocessing
from . import FACTOR

def load_case(a):
    return FACTOR * a

def simulate(x):
    from concurrent.futures import ProcessPoolExecutor
    with ProcessPoolExecutor(1) as pool:
        return pool.submit(load_case, 2).result()

if __name__ == "__main__":
    from pymoo_adaptive import AdaptiveSearch, as_problem, minimize
    multiprocessing.set_start_method("spawn")
    res = minimize(as_problem(simulate, [(0, 1)]), AdaptiveSearch(), ("n_eval", 1), workers=1)
    assert res.F == 6
"""


@pytest.fixture
def launch(tmp_path):
    started = []

    def launch(system, *arguments):
        (tmp_path / "sitecustomize.py").write_text(system)
        paths = {"PYTHONPATH": f"{tmp_path}{os.pathsep}{Path(__file__).parents[2]}"}
        settings = {"cwd": tmp_path, "env": os.environ | paths, "start_new_session": True}
        started.append(subprocess.Popen([sys.executable, *arguments], **settings))
        return started[-1]

    yield launch
    for script in started:
        script.kill()
        script.wait()


def pids_of(point, folder, script):
    path = folder / f"pids{point}"
    wait_until(lambda: path.exists() or script.poll() is not None)
    return [int(pid) for pid in path.read_text().split()]


def survivors(pids):
    deadline = time.monotonic() + 10
    while (left := [pid for pid in pids if not is_gone(pid)]) and time.monotonic() < deadline:
        time.sleep(0.01)
    return left


def failing(code):
    def fail(*_):
        raise OSError(code, os.strerror(code))

    return fail


def write(path, content=b"new"):
    with files.replacing(path) as file:
        file.write(content)


@pytest.mark.parametrize("system", [MACOS, WINDOWS], ids=["macOS", "Windows"])
def test_programs_end_after_an_error_and_with_a_killed_driver(system, launch, tmp_path):
    script = launch(system, "-c", SIMULATING)
    running = pids_of(1, tmp_path, script)
    assert not survivors(pids_of(0, tmp_path, script))
    assert not any(map(is_gone, running))
    script.kill()
    assert not survivors(running)


def test_ctrl_break_is_left_to_the_driver(launch, tmp_path):
    script = launch(WINDOWS, "-c", SIMULATING)
    running = pids_of(1, tmp_path, script)
    os.kill(running[0], signal.SIGUSR1)
    time.sleep(0.2)
    assert not is_gone(running[0])
    script.send_signal(signal.SIGUSR1)
    assert script.wait() == -signal.SIGUSR1
    assert not survivors(running)
    assert read_journal(tmp_path / "run.jsonl").empty  # the error just before it is taken back


def test_a_spawned_pool_finds_the_functions_of_a_module_that_is_run(launch, tmp_path):
    (tmp_path / "wing").mkdir()
    (tmp_path / "wing" / "__init__.py").write_text("FACTOR = 3")
    (tmp_path / "wing" / "design.py").write_text(SPAWNING)
    assert launch("", "-m", "wing.design").wait() == 0


def test_a_program_that_has_taken_over_a_workers_id_is_spared(launch, tmp_path):
    pid = launch("", "-Sc", "import time; time.sleep(50)").pid
    born = psutil.Process(pid).create_time()
    for lines, is_worker in [([born - 60], False), ([born, 0], False), ([0, born], True)]:
        (tmp_path / "roll").write_text("".join(f"{pid} {line}\n" for line in lines))
        with (tmp_path / "roll").open("rb") as roll:
            processes.end_all(roll, "NO_SUCH_MARKER", born - 100)
        assert is_gone(pid) == is_worker


@pytest.mark.parametrize(("code", "by_signal"), [(0xC000013A, True), (0xC0000005, False)])
def test_ctrl_c_is_told_from_a_crash_by_the_exit_code_of_windows(code, by_signal):
    assert raised(subprocess.CalledProcessError(code, "solver.exe")).by_signal == by_signal


def test_a_reader_that_holds_a_file_is_waited_for_but_not_for_ever(tmp_path, monkeypatch):
    path, replace, refusals = tmp_path / "file", Path.replace, iter(range(3))

    def held_briefly(source, target):
        return (replace if next(refusals, None) is None else failing(errno.EACCES))(source, target)

    monkeypatch.setattr(Path, "replace", held_briefly)
    write(path, b"old")
    monkeypatch.setattr(Path, "replace", failing(errno.EACCES))
    monkeypatch.setattr(files, "_PAUSES", [0])
    with pytest.raises(PermissionError):
        write(path)
    assert [one.read_bytes() for one in tmp_path.iterdir()] == [b"old"]


def test_a_journal_that_cannot_be_restored_gives_the_real_error(tmp_path, monkeypatch):
    journal = JournalFile(tmp_path / "run", b"header\n")
    journal.path.write_bytes(b"edited")
    monkeypatch.setattr(Path, "replace", failing(errno.EACCES))
    monkeypatch.setattr(files, "_PAUSES", [0])
    with pytest.raises(PermissionError), closing(journal):
        journal.append(b"row\n", sync=False)


def test_a_path_too_long_for_windows_is_not_blamed_on_another_run(tmp_path, monkeypatch):
    monkeypatch.setattr(Path, "replace", failing(errno.ENOENT))
    with pytest.raises(FileNotFoundError):
        minimize(Bowl(), AdaptiveSearch(), ("n_eval", 4), callback=Checkpoint(tmp_path / "run"))


def test_a_file_is_synced_before_it_gets_its_name_and_its_folders_too(tmp_path, monkeypatch):
    path, synced = tmp_path / "new" / "file", []

    def note(descriptor):
        synced.append((Path(f"/proc/self/fd/{descriptor}").resolve().name, path.exists()))

    monkeypatch.setattr(os, "fsync", note)
    write(path)
    assert synced == [(tmp_path.name, False), ("file.partial", False), ("new", True)]
    path.unlink()
    synced.clear()
    with closing(JournalFile(path, b"header\n")):
        assert synced == [("file", True), ("new", True)]


def test_macos_is_asked_to_empty_the_drives_cache_where_it_can(monkeypatch):
    calls = []
    monkeypatch.setattr(files, "sys", SimpleNamespace(platform="darwin"))
    monkeypatch.setattr("fcntl.F_FULLFSYNC", 51, raising=False)
    monkeypatch.setattr(os, "fsync", calls.append)
    for fcntl in (lambda *arguments: calls.append(arguments), failing(errno.ENOTSUP)):
        monkeypatch.setattr("fcntl.fcntl", fcntl)
        files.sync_file(7)
    assert calls == [(7, 51), 7]


def test_a_missing_sync_is_no_error_but_a_failed_one_is(tmp_path, monkeypatch):
    monkeypatch.setattr(os, "fsync", failing(errno.EINVAL))
    saving = {"journal": tmp_path / "run", "callback": Checkpoint(tmp_path / "saved")}
    minimize(Bowl(), AdaptiveSearch(), ("n_eval", 4), **saving)
    assert len(read_journal(tmp_path / "run")) == 4
    monkeypatch.setattr(os, "fsync", failing(errno.EIO))
    with pytest.raises(OSError, match="Input/output"):
        write(tmp_path / "saved")


@pytest.mark.parametrize("code", [errno.ENOSYS, errno.ENOLCK])
@pytest.mark.parametrize("host", ["this", "another"])
def test_without_flock_a_killed_runs_lock_is_broken_only_on_its_host(code, host, tmp_path):
    start = f"""
import fcntl, os, pathlib, socket, sys
from pymoo_adaptive.storage.locks import locked
def flock(*_): raise OSError({code}, "no flock")
fcntl.flock, socket.gethostname = flock, lambda: sys.argv[2]
with locked(pathlib.Path(sys.argv[1]), 0, "Held."): os._exit(0)
"""
    runs = [
        subprocess.run([sys.executable, "-c", start, tmp_path / "lock", name], capture_output=True)
        for name in (host, "this")
    ]
    assert [b"Held." in run.stderr for run in runs] == [False, host == "another"]
    assert [run.returncode for run in runs] == [0, host == "another"]
