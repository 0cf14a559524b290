"""The two ways in that need no Client."""

from __future__ import annotations

import os
from collections.abc import Mapping
from concurrent.futures import ProcessPoolExecutor
from typing import Any, Unpack

from physarum._client.client import Client, Submission
from physarum._client.job import Job
from physarum._client.pick_up import pick_up
from physarum._client.tables import WarmStart
from physarum._errors import InvalidInputError, UnavailableError
from physarum._problem.search import SearchOptions
from physarum._problem.source import ProblemLike
from physarum._results.result import EvaluationError, Result
from physarum._transport.connection import log
from physarum._transport.credentials import environment_token
from physarum._worker.executors import ExecutorLike
from physarum._worker.worker import Evaluate, Evaluator


def solve(
    problem: ProblemLike,
    evaluate: Evaluate | None = None,
    *,
    server: str | None = None,
    data_dir: str | os.PathLike[str] | None = None,
    token: str | None = None,
    tls_ca: str | os.PathLike[str] | None = None,
    executor: ExecutorLike | None = None,
    workers: int | None = None,
    batch_size: int | None = None,
    evaluation_timeout: float | None = None,
    progress: bool | None = None,
    dashboard: bool = False,
    history: bool = True,
    warm_start: WarmStart | None = None,
    skip_bad_rows: bool = False,
    assume: Mapping[str, Any] | None = None,
    **search: Unpack[SearchOptions],
) -> Result:
    """Finds a problem's Pareto set. After Ctrl-C, it returns the front so far.

    Args:
        problem: A problem file's path or text, a dict with the same keys, or a `Problem`.
        evaluate: Takes a dict of the active variables. Returns the outputs that have no formula,
            as a dict, or in the order in which the objectives and then the constraints are listed.
            With `noisy=True`, an output may be a pair of its mean and its standard error.
        server: The address of a running server. By default $PHYSARUM_SERVER, or a private one.
        data_dir: Where the private server keeps results. The same call, with any budget, then
            picks up a run that was cut short.
        token: For a server that has tokens. By default $PHYSARUM_TOKEN.
        tls_ca: The PEM file of the authority to trust. By default $PHYSARUM_TLS_CA.
        executor: Any `concurrent.futures` executor, or a Dask client, to run evaluations on.
        workers: How many evaluations run at once: by default one, or as many as the executor
            can. Without an executor they run on threads.
        batch_size: Gives `evaluate` a `Batch` of up to this many candidates, as NumPy arrays.
        evaluation_timeout: Seconds after which a call of `evaluate` is a failed attempt.
        progress: Whether to draw a progress bar. By default, in a terminal or notebook.
        dashboard: Shows the job live in a browser while it runs, and prints the address.
        history: Whether the result has every evaluation, as well as the front.
        warm_start: Earlier results, which cost no budget: a path, a data frame, a list of dicts, a
            `Result`, a `Job` or its id, an Optuna study, or a list of these. Rows with no outputs
            are evaluated first.
        skip_bad_rows: Logs rows such as those off the grid and goes on, in place of raising.
        assume: By name, the value that a variable had where earlier results give it none.
        **search: Settings such as `max_evaluations` and `seed`, which replace the problem's own.

    Raises:
        InvalidInputError: The problem or a setting is wrong.
        EvaluationError: Evaluations kept failing. Its `result` has what was found.
        UnavailableError: There is no server.
    """
    evaluator = None
    if evaluate is not None:
        evaluator = Evaluator(evaluate, executor, workers, batch_size, evaluation_timeout)
    local_workers = evaluator.cells_at_once if evaluator else 0
    submission = Submission(problem, search, local_workers, warm_start, skip_bad_rows, assume)
    if isinstance(executor, ProcessPoolExecutor):
        with environment_token.hidden():
            executor.submit(int).result()  # Has it fork before there is a connection to inherit.
    with Client(server, data_dir=data_dir, token=token, tls_ca=tls_ca) as client:
        needed = submission.send(client._connection, validate_only=True).job.columns.worker_outputs
        if evaluator and not needed:
            raise InvalidInputError("every output has a formula, so evaluate would never be called")
        if needed and not evaluator and client._connection.private:
            raise InvalidInputError(f"pass evaluate=, since no formula gives {', '.join(needed)}")
        job = _pick_up_or_start(client, submission, data_dir is not None)
        try:
            if dashboard:
                _show(job)
            if evaluator:
                job._work(evaluator, progress)
            result = job.result(progress=progress, history=history)
        except KeyboardInterrupt:
            job.cancel()
            log.warning("Interrupted. The result is the front so far.")
            return job.result(history=history)
        except EvaluationError as error:
            job.cancel()
            error.result = job.result(history=history)
            raise
    status = result.status
    all_failed = status.black_box and 0 < status.evaluations == status.failed
    if all_failed or status.end_reason == "too_many_failures":
        failure = EvaluationError(f"evaluations kept failing: {status.last_error}", result)
        failure.add_note(
            "If only some designs fail, raise max_consecutive_failures,"
            " or give one that works with warm_start."
        )
        raise failure
    return result


def submit(
    problem: ProblemLike,
    *,
    server: str | None = None,
    data_dir: str | os.PathLike[str] | None = None,
    token: str | None = None,
    tls_ca: str | os.PathLike[str] | None = None,
    warm_start: WarmStart | None = None,
    skip_bad_rows: bool = False,
    assume: Mapping[str, Any] | None = None,
    **search: Unpack[SearchOptions],
) -> Job:
    """Starts a job and returns at once. The arguments are those of `solve`.

    Use the job in a `with` block, or close it, to stop its private server promptly.
    """
    submission = Submission(problem, search, 0, warm_start, skip_bad_rows, assume)
    client = Client(server, data_dir=data_dir, token=token, tls_ca=tls_ca)
    try:
        job = _pick_up_or_start(client, submission, data_dir is not None)
    except BaseException:
        client.close()
        raise
    job._owns_connection = True
    return job


def _show(job: Job) -> None:
    try:
        job.dashboard()
    except UnavailableError:
        job.cancel()
        raise


def _pick_up_or_start(client: Client, submission: Submission, has_past: bool) -> Job:
    return (pick_up(client, submission) if has_past else None) or client._start(submission)
