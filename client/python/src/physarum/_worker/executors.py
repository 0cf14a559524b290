"""Where evaluations run, and for how long."""

from __future__ import annotations

import signal
import threading
import time
from collections.abc import Callable
from concurrent.futures import Executor, Future, wait
from typing import Any, ParamSpec, Protocol, TypeAlias, TypeVar

Parameters = ParamSpec("Parameters")
Answer = TypeVar("Answer")


class DaskClient(Protocol):
    def get_executor(self, **options: Any) -> Any: ...


ExecutorLike: TypeAlias = Executor | DaskClient


class CallingThread(Executor):
    """Runs each call at once, where debuggers and Ctrl-C reach it."""

    def submit(
        self, fn: Callable[Parameters, Answer], /, *args: Parameters.args, **kw: Parameters.kwargs
    ) -> Future[Answer]:
        future: Future[Answer] = Future()
        try:
            future.set_result(fn(*args, **kw))
        except Exception as error:
            future.set_exception(error)
        return future


class DaemonThreads(Executor):
    """A thread for each call. Unlike a pool's, it does not keep the interpreter from exiting."""

    def submit(
        self, fn: Callable[Parameters, Answer], /, *args: Parameters.args, **kw: Parameters.kwargs
    ) -> Future[Answer]:
        future: Future[Answer] = Future()
        future.set_running_or_notify_cancel()

        def run() -> None:
            try:
                future.set_result(fn(*args, **kw))
            except BaseException as error:
                future.set_exception(error)

        threading.Thread(target=run, name="physarum-evaluation", daemon=True).start()
        return future


def as_executor(executor: ExecutorLike) -> Executor:
    if hasattr(executor, "get_executor"):
        # Dask would otherwise answer a retry with the failure that it remembers.
        wrapped: Executor = executor.get_executor(pure=False)
        return wrapped
    return executor


def width_of(executor: Executor) -> int | None:
    """How many calls it runs at once. Executors have no public way to say."""
    if hasattr(executor, "_max_workers"):
        return int(executor._max_workers)
    dask_client: Any = getattr(executor, "_client", None)
    if hasattr(dask_client, "nthreads"):
        return sum(dask_client.nthreads().values()) or None
    return None


def lost_its_process(error: BaseException) -> bool:
    """Dask says this of every call that a worker had when it died, whichever killed it."""
    kind = type(error)
    return kind.__name__ == "KilledWorker" and kind.__module__.startswith("distributed.")


class _Alarm(BaseException):
    """Passes through an evaluation's own `except Exception`."""


def call_within(seconds: float, function: Callable[[Any], Any], argument: Any) -> Any:
    """Runs where the evaluation does, so time spent in an executor's queue does not count.

    A process's main thread is interrupted. Any other cannot be, so its call is left behind.
    """
    late = TimeoutError(f"the evaluation took more than {seconds:g} s")
    if threading.current_thread() is not threading.main_thread() or not hasattr(signal, "SIGALRM"):
        future = DaemonThreads().submit(function, argument)
        if not wait([future], seconds).done:
            raise late
        return future.result()

    def interrupt(*_: object) -> None:
        raise _Alarm

    began = time.monotonic()
    outer_handler = signal.signal(signal.SIGALRM, interrupt)
    outer_delay, outer_interval = signal.getitimer(signal.ITIMER_REAL)
    try:
        try:
            signal.setitimer(signal.ITIMER_REAL, seconds)
            return function(argument)
        finally:
            signal.setitimer(signal.ITIMER_REAL, 0)
    except _Alarm as alarm:
        raise late.with_traceback(alarm.__traceback__) from None
    finally:
        signal.signal(signal.SIGALRM, outer_handler)
        if outer_delay:
            delay_left = max(outer_delay - (time.monotonic() - began), 1e-6)
            signal.setitimer(signal.ITIMER_REAL, delay_left, outer_interval)
