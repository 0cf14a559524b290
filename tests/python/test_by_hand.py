import threading
from pathlib import Path

import numpy as np
import pandas as pd
import physarum
import pytest
from physarum.v1 import job_pb2

from tests.harness import wait_until
from tests.python.support import SAMPLED, cells_of, evaluate


@pytest.fixture
def job(server):
    with physarum.submit(SAMPLED, server=server.address, max_evaluations=30) as job:
        yield job


@pytest.mark.parametrize("workers", [1, 4])
def test_evaluations_under_way_at_the_time_limit_are_kept(server, workers):
    finished = []

    def slow(cell):
        with physarum.Client(server.address) as client:
            handle = client.job(client.jobs()[0].job_id)
            started.wait()
            handle.update(max_seconds=0.001)
            wait_until(lambda: not handle.status().running)
        finished.append(cell)
        return evaluate(cell)

    started = threading.Barrier(workers)
    result = physarum.solve(SAMPLED, slow, server=server.address, workers=workers)

    assert result.status.end_reason == "time" and result.status.evaluations == workers
    assert cells_of(result.history) == cells_of(finished) and result.front


def test_an_evaluation_that_hangs_does_not_defeat_the_time_limit(job, monkeypatch, caplog):
    monkeypatch.setattr("physarum._worker.worker._LEAST_PATIENCE_SECONDS", 0.1)
    started = threading.Barrier(2, lambda: job.update(max_seconds=0.001))

    def hanging(_):
        started.wait()
        threading.Event().wait()  # For good: a late answer would be logged in some other test.

    assert job.work(hanging, workers=2).end_reason == "time"
    assert "Not waiting for 2" in caplog.text


def test_an_evaluation_that_ends_after_a_cancel_is_delivered_later(job):
    started, release = threading.Barrier(2, job.cancel), threading.Event()

    def held(cell):
        started.wait()
        release.wait()
        return evaluate(cell)

    assert job.work(held, workers=2).evaluations == 0
    release.set()

    assert wait_until(lambda: job.status().evaluations == 2) and job.front()


def test_a_story_shows_in_evaluations_and_frames_but_not_in_equality(caplog):
    failed = set()

    def wordy(cell):
        if not failed:
            failed.add(cell["x"])
            raise OSError("no licence")
        odd = {"model": object(), "log": "x" * 10**6, "nan": np.nan, "bad": "\udc80", 7: None}
        extras = {"fit_seconds": np.float32(0.1), "path": Path("run/1"), "ok": np.True_, "n": 2**40}
        return {**cell, **evaluate(cell), **extras, **odd}

    result = physarum.solve(SAMPLED, wordy, max_evaluations=9)

    first = result.history[0]
    kept = {"fit_seconds": 0.1, "path": "run/1", "ok": True, "n": 2**40, "bad": "\\udc80"}
    assert first.extras == kept and first["path"] == "run/1"
    assert [attempt.error[:19] for attempt in first.attempts] == ["OSError: no licence", ""]
    assert first.worker and first.seconds > 0 and first.started >= result.status.create_time
    assert "model, log" in caplog.text or "log, model" in caplog.text
    frame = result.history.to_pandas()
    assert list(frame["attempts"]) == [2] + [1] * 8 and set(frame["fit_seconds"]) == {0.1}
    assert isinstance(frame["started"].iloc[0], pd.Timestamp)
    assert list(result.to_pandas()) == ["x", "y", "cost", "gain", *sorted(kept)]
    assert list(result.to_pandas(details=False)) == ["x", "y", "cost", "gain"]
    plain = physarum.solve(SAMPLED, evaluate, max_evaluations=9)
    assert result.history == plain.history and first == plain.history[0]


@pytest.mark.parametrize("how", ["among outputs", "by id", "in place"])
def test_a_changed_setting_is_recorded_as_it_was_run(job, how):
    taken = job.ask(8)
    free = next(x for x in range(8) if (x, taken[0]["y"]) not in cells_of(taken))
    candidate, proposed = taken[0], dict(taken[0])
    run = {**proposed, "x": free}
    with pytest.raises(physarum.InvalidInputError, match="not on the grid"):
        job.tell(candidate, {**evaluate(run), "x": 0.5})

    if how == "in place":
        candidate.variables["x"] = free
        job.tell(candidate, evaluate(run))
    else:
        job.tell(candidate.id if how == "by id" else candidate, {**evaluate(run), "x": free})

    (row,) = job.history()
    assert (row.variables, row.proposed, row.extras) == (run, proposed, {})


def test_own_queued_corrected_and_withdrawn_designs_with_the_user_s_objects(server):
    problem = {**SAMPLED, "variables": [*SAMPLED["variables"], physarum.Choice("f", [min, max])]}
    with physarum.submit(problem, server=server.address) as job:
        updates = job.watch()
        own = {"x": 1, "y": 2, "f": max}
        assert [job.tell(own, (5, 50)).disposition for _ in "12"] == ["recorded", "duplicate"]
        (queued,) = job.queue({**own, "f": min})
        (candidate,) = job.ask()
        assert (candidate.id, candidate["f"]) == (queued, min)
        job.tell(candidate, (6, 40))
        (best,) = next(update.front for update in updates if update.front)
        assert best.variables == own and best.imported

        job.correct(best, {"gain": 30, "note": "typo"}, reason="slipped")

        change = next(update for update in updates if update.removed)
        assert [row["gain"] for row in (*change.removed, *change.front)] == [50, 30, 40]
        (revision,) = job.front()[0].revisions
        assert (revision.values["gain"], revision.reason) == (50, "slipped")
        assert job.withdraw(best, candidate).withdrawn == 2 and not job.front()
        assert {row.status for row in job.history()} == {"withdrawn"}
        with pytest.raises(physarum.InvalidInputError, match="no evaluation 999"):
            job.withdraw(999)


def test_a_sheet_goes_out_as_the_command_s_does_and_comes_back_as_a_frame(job, cli, server):
    path = cli.directory / "plate.csv"
    job.ask_sheet(path, 8)
    assert path.read_text() == cli("ask", job.id, "--server", server.address, "--again").stdout
    frame = pd.read_csv(path)
    frame.loc[:4, "cost"], frame.loc[:4, "gain"] = 1, 2
    frame.to_csv(path, index=False)
    with pytest.raises(physarum.InvalidInputError, match="not overwritten"):
        job.ask_sheet(path, 8)

    assert job.tell_sheet(frame) == physarum.Told(5, 0, 0, 3, [])
    assert job.tell_sheet(path) == physarum.Told(0, 0, 5, 3, [])
    assert len(job.ask_sheet(path, 8)) == 5


def test_a_short_answer_names_the_parallelism_and_an_update_cures_it(job, caplog):
    assert len(job.ask(24)) == 8 and "parallelism is 8" in caplog.text

    assert job.update(parallelism=24).parallelism == 24

    assert len(job.ask(24)) == 16


def test_any_end_reason_is_accepted():
    assert physarum.Status.from_proto(job_pb2.Job(end_reason=99)).end_reason == "unknown"
    newer = job_pb2.Job(end_reason=job_pb2.END_REASON_BUDGET, other_end_reason="eclipse")
    assert physarum.Status.from_proto(newer).end_reason == "eclipse"
