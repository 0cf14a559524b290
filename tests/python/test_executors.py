import functools
import multiprocessing
import os
import signal
import threading
import time
from concurrent.futures import BrokenExecutor, ProcessPoolExecutor, ThreadPoolExecutor

import distributed
import numpy
import physarum
import pytest

from tests.harness import wait_until
from tests.python.support import PROBLEM, cells_of, evaluate, hang, true_front

EXECUTORS = {
    "threads": lambda: ThreadPoolExecutor(3),
    "fork": lambda: ProcessPoolExecutor(2, multiprocessing.get_context("fork")),
    "spawn": lambda: ProcessPoolExecutor(2, multiprocessing.get_context("spawn")),
}


def troubled(cell):
    if cell == {"x": 1, "y": 1}:
        raise OSError("no mesh")
    if cell == {"x": 2, "y": 2}:
        hang()
    return evaluate(cell)


@pytest.mark.parametrize("kind", [*EXECUTORS, "calling thread"])
def test_errors_and_time_outs_fail_only_their_own_cells(kind):
    executor = EXECUTORS[kind]() if kind in EXECUTORS else None
    timer_before = signal.getitimer(signal.ITIMER_REAL)[0]

    result = physarum.solve(
        PROBLEM, troubled, executor=executor, evaluation_timeout=1, max_attempts=1
    )

    if executor:
        executor.shutdown()
    errors = {(row["x"], row["y"]): row.error for row in result.history if row.error}
    assert len(result.history) == 64 and set(errors) == {(1, 1), (2, 2)}
    assert errors[1, 1].startswith("OSError: no mesh") and "in troubled" in errors[1, 1]
    assert errors[2, 2].startswith("TimeoutError: the evaluation took more than 1 s")
    assert bool(signal.getitimer(signal.ITIMER_REAL)[0]) == bool(timer_before)


def test_workers_run_at_once_and_widen_the_window():
    all_at_once = threading.Barrier(12, timeout=30)

    def together(cell):
        all_at_once.wait()
        return evaluate(cell)

    result = physarum.solve(PROBLEM, together, workers=12, max_evaluations=12)

    assert (result.status.parallelism, result.status.failed) == (12, 0)


def crash_at_one_cell(cell):
    if cell == {"x": 4, "y": 4}:
        os._exit(1)
    return evaluate(cell)


def test_a_broken_pool_keeps_its_results_and_blames_no_cell(tmp_path):
    with EXECUTORS["fork"]() as pool, pytest.raises(physarum.EvaluationError) as raised:
        physarum.solve(PROBLEM, crash_at_one_cell, executor=pool, data_dir=tmp_path)

    result = physarum.solve(PROBLEM, evaluate, data_dir=tmp_path)

    before = raised.value.result
    assert before.history and before.status.job_id == result.status.job_id
    assert result.status.exact and cells_of(result) == true_front()


def test_a_pool_that_breaks_inside_the_function_fails_only_its_cell():
    def with_a_pool_of_its_own(cell):
        if cell == {"x": 4, "y": 4}:
            raise BrokenExecutor
        return evaluate(cell)

    assert physarum.solve(PROBLEM, with_a_pool_of_its_own).status.failed == 1


def hang_once(marker, cell):
    if cell == {"x": 4, "y": 4} and not marker.exists():
        marker.with_suffix(".new").write_text(str(os.getpid()))
        marker.with_suffix(".new").rename(marker)
        hang(600)
    return evaluate(cell)


def local_cluster(directory, **options):
    return distributed.LocalCluster(
        host="127.0.0.1", dashboard_address="127.0.0.1:0", local_directory=directory, **options
    )


def test_a_dask_cluster_finishes_though_a_worker_is_killed(tmp_path):
    marker = tmp_path / "pid"

    def kill_the_hung_worker():
        wait_until(marker.exists, seconds=120)
        os.kill(int(marker.read_text()), signal.SIGKILL)

    cluster = local_cluster(tmp_path, n_workers=2, threads_per_worker=1)
    with cluster, distributed.Client(cluster) as dask, ThreadPoolExecutor(1) as background:
        killed = background.submit(kill_the_hung_worker)
        result = physarum.solve(PROBLEM, functools.partial(hang_once, marker), executor=dask)
        killed.result()
        with pytest.raises(physarum.EvaluationError, match=r"(?s)KeyError: 'z'.*in <lambda>"):
            physarum.solve(PROBLEM, lambda cell: cell["z"], executor=dask.get_executor())

    assert result.history == physarum.solve(PROBLEM, evaluate).history


@pytest.mark.parametrize("batch_size", [None, 3])
def test_a_cell_that_kills_a_dask_worker_fails_without_its_neighbours(tmp_path, batch_size):
    problem = {"variables": [{"name": "x", "min": 0, "max": 5}], "objectives": [{"name": "f"}]}
    guilty, crashed = 1, tmp_path / "crashed"

    def crash_or_stand_by(cell):
        if guilty in numpy.atleast_1d(cell["x"]):
            crashed.touch()
            os._exit(1)
        while not crashed.exists():
            time.sleep(0.01)
        return cell["x"]

    options = {"n_workers": 1, "threads_per_worker": 6, "scheduler_kwargs": {"allowed_failures": 0}}
    with local_cluster(tmp_path, **options) as cluster, distributed.Client(cluster) as dask:
        result = physarum.solve(
            problem, crash_or_stand_by, executor=dask, batch_size=batch_size, max_attempts=1
        )
        dask.wait_for_workers(1)  # So that the cluster is not closed in the midst of a restart.

    (failed,) = (row for row in result.history if row.error)
    assert len(result.history) == 6 and failed["x"] == guilty and "KilledWorker" in failed.error
