"""The progress bar."""

from __future__ import annotations

import contextlib
import sys
import threading
from collections.abc import Iterator

import grpc
from tqdm import tqdm

from physarum._transport.connection import Connection
from physarum.v1 import job_pb2, optimizer_pb2

_REFRESH_SECONDS = 0.2
_ANSWER_SECONDS = 2.0


def _someone_is_looking() -> bool:
    return "ipykernel" in sys.modules or (sys.stderr is not None and sys.stderr.isatty())


def _counts(job: job_pb2.Job) -> str:
    progress = job.progress
    optional = {
        "infeasible": progress.infeasible,
        "failed": progress.failed,
        "idle for want of parallelism": progress.idle_for_parallelism,
    }
    shown = [f"{name} {count}" for name, count in optional.items() if count]
    return ", ".join([f"front {progress.front_size}", *shown])


@contextlib.contextmanager
def progress_bar(connection: Connection, job: job_pb2.Job, wanted: bool | None) -> Iterator[None]:
    """Draws from a thread of its own, so the clock runs on during a long evaluation."""
    if not (_someone_is_looking() if wanted is None else wanted):
        yield
        return
    bar = tqdm(
        desc="".join(filter(str.isprintable, job.name)),
        total=job.search.max_evaluations or None,
        initial=job.progress.evaluations,
        unit="eval",
        dynamic_ncols=True,
    )
    done = threading.Event()
    request = optimizer_pb2.GetJobRequest(job_id=job.id)

    def draw() -> None:
        finished = False
        while not finished:
            finished = done.wait(_REFRESH_SECONDS)
            # Outages are for the caller to report. A closed channel raises ValueError.
            with contextlib.suppress(grpc.RpcError, ValueError):
                latest = connection.stub.GetJob(request, timeout=_ANSWER_SECONDS).job
                bar.n = latest.progress.evaluations
                bar.total = bar.n if latest.exact else latest.search.max_evaluations or None
                bar.set_postfix_str(_counts(latest))

    thread = threading.Thread(target=draw, name="physarum-progress", daemon=True)
    thread.start()
    try:
        yield
    finally:
        done.set()
        thread.join()
        bar.close()
