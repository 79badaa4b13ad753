import json
import os
import shutil
import signal
import subprocess
import sys
import time
from contextlib import ExitStack

import pytest

from drtsp._bundled import bundled_instances
from drtsp._study.cells import Cell
from drtsp._study.cluster import solve_on_cluster
from drtsp._study.plan import Task
from drtsp._study.workers import _Worker, solve_in_processes
from drtsp.solver import Status
from tests.study.running import CELLS, STUDY, numbers, started, stored, wait_until

posix_only = pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")


def test_a_killed_run_resumes_to_the_same_results(drtsp, tmp_path, undisturbed):
    out = tmp_path / "out"
    with started(*STUDY, "--out", out) as process:
        wait_until(lambda: len(stored(out)) >= 5, process)
        process.kill()
    before = stored(out)
    assert len(before) < CELLS

    partial = drtsp("report", out, "--no-plots")
    assert partial.code == 1
    assert f"Unfinished: {len(before)} of {CELLS}" in partial.out

    assert drtsp(*STUDY, "--out", out).code == 0
    assert before.items() <= stored(out).items()
    assert numbers(out) == undisturbed


@posix_only
def test_ctrl_c_stops_the_workers_and_other_jobs_finish_alike(drtsp, tmp_path, undisturbed):
    out = tmp_path / "out"
    with started(*STUDY, "--out", out, "--jobs=2", start_new_session=True) as process:
        wait_until(lambda: len(stored(out)) >= 5, process)
        os.killpg(process.pid, signal.SIGINT)
        # The pipe closes only when every worker has gone too.
        message = process.communicate(timeout=60)[1]
    assert process.returncode == 130
    assert message.endswith("the same command resumes.\n")
    assert "Traceback" not in message
    assert drtsp(*STUDY, "--out", out, "--jobs=3").code == 0
    assert numbers(out) == undisturbed


def test_workers_do_not_outlive_a_killed_run(tmp_path):
    with started(*STUDY, "--out", tmp_path, "--jobs=2") as process:
        wait_until(lambda: stored(tmp_path), process)
        process.kill()
        assert "Traceback" not in process.communicate(timeout=60)[1]


class Crashing:
    """Kills its worker: always at θ = 1, and the first time at θ = 2."""

    def __init__(self, marker):
        self.marker = marker

    def solve(self, task, on_gap):
        if task.theta == 1 or (task.theta == 2 and not self.marker.exists()):
            if task.theta == 2:
                self.marker.touch()
            os._exit(9)
        on_gap(task, 2.0, 1.0)
        return Cell(Status.OPTIMAL, task.theta)


def test_a_cell_that_kills_its_worker_fails_alone(tmp_path):
    tasks, gaps = [Task(0, None, 1, "30", theta) for theta in range(5)], []
    solver = Crashing(tmp_path / "crashed")
    cells = dict(solve_in_processes(solver, tasks, lambda *gap: gaps.append(gap), jobs=2))
    assert [cells[task].status for task in tasks] == ["optimal", "failed", *["optimal"] * 3]
    assert (tasks[2], 2.0, 1.0) in gaps


class CountingThreads:
    def solve(self, task, on_gap):
        return Cell(Status.OPTIMAL, float(os.environ["DRTSP_THREADS"]))


@pytest.mark.skipif(not hasattr(os, "sched_getaffinity"), reason="needs the usable cores")
def test_workers_share_the_cores_unless_the_user_chose(monkeypatch):
    def threads(cells):
        tasks = [Task(0, None, 1, "30", theta) for theta in range(cells)]
        return {
            cell.objective for _, cell in solve_in_processes(CountingThreads(), tasks, print, 2)
        }

    monkeypatch.delenv("DRTSP_THREADS", raising=False)
    assert threads(2) == {max(1, len(os.sched_getaffinity(0)) // 2)}
    monkeypatch.setenv("DRTSP_THREADS", "77")
    assert threads(1) == {77}


class CrashingAtOnce(CountingThreads):
    def solve(self, task, on_gap):
        if task.theta == 1:
            os._exit(9)
        return super().solve(task, on_gap)


def test_dask_blames_only_the_cell_that_was_running(tmp_path):
    distributed = pytest.importorskip("distributed")
    import dask

    tasks = [Task(0, None, 1, "30", theta) for theta in range(4)]
    patience = {"scheduler.allowed-failures": 0, "deploy.lost-worker-timeout": "5 minutes"}
    with (
        dask.config.set({f"distributed.{key}": value for key, value in patience.items()}),
        distributed.LocalCluster(
            n_workers=1,
            threads_per_worker=1,
            host="127.0.0.1",
            dashboard_address="127.0.0.1:0",
            local_directory=str(tmp_path),
        ) as cluster,
        distributed.Client(cluster, set_as_default=False) as client,
    ):
        cells = dict(solve_on_cluster(CrashingAtOnce(), tasks, print, client))
    assert [cells[task].status for task in tasks] == ["optimal", "failed", "optimal", "optimal"]
    assert cells[tasks[0]].objective >= 1


def test_a_dask_cluster_survives_a_killed_worker_and_needs_no_files(tmp_path, undisturbed):
    pytest.importorskip("distributed")
    out, address_file = tmp_path / "out", tmp_path / "scheduler.json"
    sites = shutil.copy(bundled_instances()["cui49"], tmp_path / "sites.csv")
    loopback = "--host=127.0.0.1", "--no-dashboard", "--dashboard-address=127.0.0.1:0"
    with ExitStack() as stack:

        def dask(*arguments, log):
            file = stack.enter_context((tmp_path / log).open("w"))
            options = {"module": "dask", "cwd": tmp_path, "stderr": file}
            return stack.enter_context(started(*arguments, *loopback, **options))

        scheduler = dask("scheduler", "--port=0", f"--scheduler-file={address_file}", log="log")
        wait_until(
            lambda: address_file.exists() and address_file.read_text()[-1:] == "}", scheduler
        )
        address = json.loads(address_file.read_text())["address"]
        worker = "worker", address, "--nthreads=1", "--no-nanny", f"--local-directory={tmp_path}"
        # It is the only worker when it dies, so it holds the inputs and every running cell.
        doomed = dask(*worker, log="first")
        flags = "--out", out, "--scheduler", address, f"--set=instance.sites={sites}"
        run = stack.enter_context(started(*STUDY, *flags))
        wait_until(lambda: len(stored(out)) >= 5, run)
        doomed.kill()
        doomed.wait()
        os.remove(sites)
        assert len(stored(out)) < CELLS
        dask(*worker, log="second")
        try:
            message = run.communicate(timeout=120)[1]
        except subprocess.TimeoutExpired:
            pytest.fail((tmp_path / "log").read_text())
    assert run.returncode == 0, message
    assert numbers(out) == undisturbed


def test_jobs_and_a_scheduler_exclude_each_other(drtsp):
    finished = drtsp("run", "table2", "--jobs=2", "--scheduler=tcp://127.0.0.1:1")
    assert finished.code == 2
    assert "not both" in finished.err


@posix_only
def test_ctrl_c_does_not_reach_a_worker_that_is_still_starting():
    worker = _Worker()
    deadline = time.monotonic() + 120
    try:
        while not worker.pipe.poll(0.02):
            assert time.monotonic() < deadline
            os.kill(worker._process.pid, signal.SIGINT)
        assert worker.pipe.recv() is None
    finally:
        worker.stop()
