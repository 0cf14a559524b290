import socket
import threading
from concurrent.futures import ThreadPoolExecutor

import physarum
import pytest

from tests.harness import wait_until
from tests.python.support import PROBLEM, SAMPLED, cells_of, evaluate, true_front


@pytest.fixture
def client(server):
    with physarum.Client(server.address, reconnect_seconds=30) as client:
        yield client


def test_ask_and_tell_equals_solve():
    with physarum.submit(SAMPLED, max_evaluations=30) as job:
        while candidates := job.ask(3):
            for candidate in candidates:
                assert job.tell(candidate, evaluate(candidate)).disposition == "recorded"
        result = job.result()

    assert result.history == physarum.solve(SAMPLED, evaluate, max_evaluations=30).history
    with pytest.raises(physarum.Error, match="closed"):
        job.status()


def test_a_candidate_can_be_told_days_later_by_its_id(tmp_path):
    with physarum.submit(PROBLEM, data_dir=tmp_path) as job:
        (candidate,) = job.ask()

    with physarum.submit(PROBLEM, data_dir=tmp_path) as job:
        job.renew(candidate.id)
        assert candidate not in job.ask(8)
        assert job.tell(candidate.id, ValueError("spilt")).disposition == "failed"
        assert job.tell(candidate.id, (1, 2)).disposition == "recorded"
        assert job.tell(candidate.id, (3, 4)).disposition == "duplicate"
        with pytest.raises(physarum.InvalidInputError):
            job.tell("nonsense", (1, 2))
        assert [row.to_dict() for row in job.front()] == [{**candidate, "cost": 1, "gain": 2}]


def test_an_unfinished_job_is_picked_up_under_a_new_budget(tmp_path, caplog):
    with physarum.submit(SAMPLED, data_dir=tmp_path, max_evaluations=10, max_seconds=900) as first:
        held, *others = first.ask(4)
        for candidate in others:
            first.tell(candidate, evaluate(candidate))

    with physarum.submit(SAMPLED, data_dir=tmp_path, max_evaluations=20) as job:
        assert job.id == first.id
        assert job.tell(held.id, evaluate(held)).disposition == "recorded"
        assert job.work(evaluate).evaluations == 20
        assert job.history() == physarum.solve(SAMPLED, evaluate, max_evaluations=20).history

    with physarum.submit(SAMPLED, data_dir=tmp_path, max_evaluations=30) as later:
        assert later.id != job.id and f"extend the finished job {job.id}" in caplog.text


def test_a_budget_that_is_already_spent_gives_the_front_so_far(tmp_path, caplog):
    with physarum.submit(SAMPLED, data_dir=tmp_path) as job:
        for candidate in job.ask(4):
            job.tell(candidate, evaluate(candidate))

    result = physarum.solve(SAMPLED, evaluate, data_dir=tmp_path, max_evaluations=2)
    physarum.submit(SAMPLED, data_dir=tmp_path, seed=2).close()

    assert (result.status.job_id, len(result.history)) == (job.id, 4)
    assert f"the unfinished job {job.id} had another problem or settings" in caplog.text


def test_resume_goes_on_as_if_it_had_never_stopped(client):
    job = client.submit(SAMPLED, max_evaluations=20)
    assert job.work(evaluate).end_reason == "budget"

    assert job.resume(max_evaluations=40).running
    client.job(job.id).work(evaluate)

    assert job.history() == physarum.solve(SAMPLED, evaluate, max_evaluations=40).history


def test_jobs_are_validated_listed_cancelled_and_deleted(client):
    uneven = {**PROBLEM, "variables": [physarum.Integer("x", 1, 1000, step=10)]}
    assert "991" in "".join(client.validate(uneven))
    older, newer = client.submit(PROBLEM), client.submit(PROBLEM)
    assert [status.job_id for status in client.jobs()] == [newer.id, older.id]

    assert older.cancel().end_reason == older.work(evaluate).end_reason == "cancelled"
    older.delete()

    with pytest.raises(physarum.NotFoundError):
        older.status()


def test_the_environment_names_the_default_server(client, monkeypatch):
    monkeypatch.setenv("PHYSARUM_SERVER", client.address)
    result = physarum.solve(PROBLEM, evaluate)
    assert [status.job_id for status in client.jobs()] == [result.status.job_id]


def test_a_restart_is_invisible_to_a_worker_and_a_watcher(server, client):
    job = client.submit(PROBLEM)
    calls = []

    def restarting(cell):
        calls.append(cell)
        if len(calls) in (10, 40):
            server.kill()
            server.start()
        return evaluate(cell)

    updates = job.watch()
    first = next(updates)
    with ThreadPoolExecutor(1) as background:
        rest = background.submit(list, updates)
        job.work(restarting)

    assert len(calls) == 64
    followed = set()
    for update in [first, *rest.result()]:
        followed = followed - cells_of(update.removed) | cells_of(update.added)
        assert followed == cells_of(update.front)
    assert update.final and followed == true_front()


def test_a_lease_is_renewed_while_the_function_blocks(client):
    job = client.submit(PROBLEM, lease_seconds=3, parallelism=1, max_evaluations=1)
    taken = []

    def slow(cell):
        end = job.status().elapsed_seconds + 4
        wait_until(lambda: job.status().elapsed_seconds > end)
        taken.extend(job.ask())
        return evaluate(cell)

    assert job.work(slow).evaluations == 1
    assert taken == []


def test_a_worker_returns_when_the_job_ends_without_waiting_for_its_threads(client):
    job = client.submit(PROBLEM)
    release = threading.Event()
    with ThreadPoolExecutor(1) as background:
        status = background.submit(job.work, lambda cell: release.wait(), workers=2)
        wait_until(lambda: job.status().workers == 1)
        job.cancel()
        assert status.result(timeout=30).end_reason == "cancelled"
    release.set()


def test_a_front_beyond_one_message_arrives_whole():
    problem = physarum.Problem(
        [physarum.Integer("x", 1, 6000), physarum.Choice("pad", ["p" * 200], count=4)],
        [physarum.Minimize("f", "x"), physarum.Maximize("g", "x")],
    )
    result = physarum.solve(problem, algorithm="exhaustive")
    assert list(result.front.F[:, 0]) == list(range(1, 6001)) and len(result.history) == 6000


def test_an_unreachable_server_is_an_error_that_names_it():
    with socket.socket() as unanswered:
        unanswered.bind(("127.0.0.1", 0))
        address = f"127.0.0.1:{unanswered.getsockname()[1]}"
        with pytest.raises(physarum.UnavailableError, match=f"cannot reach a server at {address}"):
            physarum.Client(address, connect_seconds=0.2)


def test_patience_with_a_lost_server_has_a_limit(server):
    with physarum.Client(server.address, reconnect_seconds=0.3) as client:
        job = client.submit(PROBLEM)
        with pytest.raises(physarum.UnavailableError, match="gave up"):
            job.work(lambda cell: server.kill() or evaluate(cell))
    server.start()
