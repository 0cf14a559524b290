"""What a job keeps of each evaluation, and when a result counts."""

import json
import sqlite3
import zlib
from contextlib import closing
from datetime import UTC, datetime

import grpc
import pytest
from google.protobuf import descriptor_pb2
from physarum.v1 import job_pb2

from tests.e2e.support import GRID, GRID_ANSWER, Stream, code_of, grid_result, non_dominated
from tests.harness import ROOT, read_csv, wait_until


def points(evaluations):
    return {(row.objectives[0], -row.objectives[1]) for row in evaluations}


def test_every_acknowledged_result_counts_while_an_earlier_cell_is_open(api):
    job = api.create(GRID)
    watcher = api.WatchJob(job_id=job)
    _slow, *others = api.lease(job, 8)

    api.report(job, *map(grid_result, others))

    expected = non_dominated(points(api.history(job)))
    assert len(api.history(job)) == api.job(job).progress.evaluations == 7
    assert points(api.ListSolutions(job_id=job).solutions) == expected
    assert points(api.PickSolutions(job_id=job).solutions) == expected
    assert points(next(update.added for update in watcher if update.added)) == expected
    watcher.cancel()


@pytest.mark.parametrize("restart", [False, True])
@pytest.mark.parametrize("end", ["cancel", "time"])
def test_a_result_that_comes_after_the_end_is_kept_and_not_paid_for_again(
    server, api, end, restart
):
    whole = api.create(GRID, max_evaluations=30)
    api.finish(whole)
    job = api.create(GRID, max_evaluations=30)
    leased, stream = api.lease(job, 2, lease_seconds=0.01), Stream(api, job)
    late = [*leased, stream.next("candidates")]
    if end == "cancel":
        api.CancelJob(job_id=job)
    else:
        api.UpdateJob(job_id=job, max_seconds=0.001)
    list(api.WatchJob(job_id=job))
    stream.close()
    if restart:
        server.kill()
        server.start()

    late = list({candidate.id: candidate for candidate in late}.values())
    assert api.report(job, *map(grid_result, late)) == ["RECORDED"] * len(late)

    *_, last = api.WatchJob(job_id=job)
    assert points(last.added) == non_dominated(points(api.history(job))) != set()
    server.kill()
    server.start()
    assert api.ListJobs().jobs[0].progress.evaluations == len(late)
    api.ResumeJob(job_id=job, max_seconds=1000)
    api.finish(job)
    assert api.history(job) == api.history(whole)


def test_after_a_restart_results_and_the_front_need_no_search(server, api):
    job = api.create(GRID, max_evaluations=60)
    for _ in range(3):
        api.report(job, *map(grid_result, api.lease(job, 8)))
    stream = Stream(api, job, capacity=4)
    in_flight = [stream.next("candidates") for _ in range(4)]
    server.kill()
    stream.close()
    # Another seed stands for another release's engine: it asks for other cells.
    with closing(sqlite3.connect(server.data_dir / "physarum.db")) as database, database:
        (blob,) = database.execute("SELECT status FROM jobs").fetchone()
        status = job_pb2.Job.FromString(blob[:-4])
        status.search.seed = 99
        database.execute("UPDATE jobs SET status = ?", [with_checksum(status)])

    for candidate in in_flight:
        server.start()
        assert api.report(job, grid_result(candidate)) == ["RECORDED"]
        assert points(api.ListSolutions(job_id=job).solutions) == non_dominated(
            points(api.history(job))
        )
        server.kill()

    server.start()
    api.finish(job)
    assert len({str(row.variables) for row in api.history(job)}) == 60
    assert api.job(job).progress.fresh_starts == 1


def with_checksum(message):
    body = message.SerializeToString()
    return body + zlib.crc32(body).to_bytes(4, "little")


def test_an_error_has_the_end_of_standard_error_and_names_the_cell(cli):
    flags = ["--max-evaluations", 1, "--history", "all.csv", "--details"]
    run = cli("solve", cli.file(GRID), "--exec", "echo WHY >&2; echo {}", *flags, status=1)

    (row,) = cli.saved_rows("all.csv")
    assert (row["error"], row["attempts"]) == ("the output 'f' is missing\nWHY", "3")
    assert f"WHY\nat a={row['a']}, b={row['b']}" in run.stderr


STORY = """
if not os.path.exists('tried'):
    open('tried', 'w').close()
    return {'error': 'no licence'}
time.sleep(0.05)
return {'f': x['a'], 'g': x['a'], 'b': x['b'], 'fit_seconds': 1.5, 'path': '=run/7', 'ok': True,
        'seconds': 'mine', 'nothing': None, 'huge': 'x' * 10**6, 'shape': [2, 3],
        'seed': 2**62 + 1}"""


def test_a_worker_is_back_before_its_cell_is_given_to_another(cli, server, api):
    job = api.create(GRID, parallelism=1)
    worker = cli.start("work", job, "--server", server.address, "--exec", "touch began; sleep 600")
    wait_until(lambda: api.job(job).progress.workers == 1)
    wait_until((cli.directory / "began").exists)

    server.kill()
    assert any("lost the server" in line for line in worker.stderr)  # Progress may come first.
    server.flags = ("--restart-grace-seconds", 4)
    server.start()

    def is_back():
        assert api.lease(job) == []
        return api.job(job).progress.workers == 1

    wait_until(is_back)
    worker.terminate()


def test_an_evaluation_keeps_its_story_through_a_restart(cli, server, monkeypatch):
    monkeypatch.setenv("PHYSARUM_WORKER", "node-7")
    job, there = cli.submit(server, GRID, "--max-evaluations", 2), ["--server", server.address]
    before = datetime.now(UTC).replace(microsecond=0)
    assert "huge" in cli("work", job, *there, *cli.evaluator(STORY)).stderr
    server.kill()
    server.start()

    assert list(cli.rows("history", job, *there)[0]) == ["a", "b", "f", "g", "status"]
    first, second = cli.rows("history", job, *there, "--details")
    extras = {"fit_seconds": "1.5", "ok": "true", "path": "'=run/7", "_seconds": "mine"}
    assert list(first)[5:10] == ["error", "attempts", "worker", "started", "seconds"]
    assert dict(list(first.items())[10:]) == {**extras, "shape": "[2,3]", "seed": str(2**62 + 1)}
    assert (first["attempts"], second["attempts"], first["worker"]) == ("2", "1", "node-7")
    assert before <= datetime.fromisoformat(first["started"]) <= datetime.now(UTC)
    assert float(first["seconds"]) >= 0.05
    details = json.loads(cli("history", job, *there, "--json").stdout)["history"][0]["details"]
    assert [attempt["error"] for attempt in details["earlier_attempts"]] == ["no licence"]
    assert (details["extras"]["ok"], details["dropped_extras"]) == (True, ["huge"])
    for command in "front", "pick":
        assert read_csv(cli(command, job, *there, "--details").stdout)[0]["fit_seconds"] == "1.5"


def test_files_with_details_read_back_like_those_without(cli):
    answer = "return {'f': x['a'], 'g': x['a'] - x['b'], 'note': 'n'}"
    flags = ["--max-evaluations", 20, "--out", "front.json", "--history", "all.csv", "--details"]
    cli("solve", cli.file(GRID), *cli.evaluator(answer), *flags)

    assert list(cli.rows("pick", "front.json")[0]) == ["a", "b", "f", "g"]
    again = ["--warm-start", "all.csv", "--warm-start", "front.json", "--max-evaluations", 1]
    assert "20 results" in cli("solve", "problem.yaml", *cli.evaluator(answer), *again).stderr


def test_no_extra_fails_a_result_and_the_server_times_a_worker_that_does_not(api):
    job = api.create(GRID)
    result = grid_result(*api.lease(job))
    result.outputs.update({"kept": 2, "nan": float("nan")})
    for place in range(300):
        result.extras[f"text {place}"].label = "x" * 900
    result.extras[""].flag = True
    result.start_time.seconds, result.seconds = 2**60, float("inf")

    assert api.report(job, result) == ["RECORDED"]

    (row,) = api.history(job, include_details=True)
    assert row.details.extras["kept"].real == 2 and len(row.details.extras) == 18
    (attempt,) = row.details.attempts
    assert attempt.start_time.ToDatetime(UTC) <= datetime.now(UTC) and 0 <= attempt.seconds < 100
    assert "127.0.0.1" in attempt.worker
    assert not api.history(job)[0].HasField("details")


def test_failed_attempts_outlast_a_restart_and_a_resent_one_counts_once(server, api):
    job = api.create(GRID, parallelism=1)
    (candidate,) = api.lease(job)
    for second in 1, 1, 2, 2, 3:
        assert api.history(job) == []
        failure = job_pb2.Result(candidate_id=candidate.id, error=f"try {second}")
        failure.start_time.seconds = second
        api.ReportResults(job_id=job, results=[failure], worker="w")
        server.kill()
        server.start()

    (row,) = api.history(job, include_details=True)
    assert [attempt.error for attempt in row.details.attempts] == ["try 1", "try 2", "try 3"]


def test_a_lost_lease_is_part_of_the_story(api):
    job = api.create(GRID, parallelism=1)
    api.lease(job, lease_seconds=0.01, worker="lost")
    api.ReportResults(
        job_id=job, results=[grid_result(*wait_until(lambda: api.lease(job)))], worker="sound"
    )

    attempts = api.history(job, include_details=True)[0].details.attempts
    assert [(one.worker, bool(one.error)) for one in attempts] == [("lost", True), ("sound", False)]


def test_the_enums_that_release_1_s_clients_look_up_have_no_new_value():
    released = descriptor_pb2.FileDescriptorSet.FromString(
        (ROOT / "proto" / "released.binpb").read_bytes()
    )
    (file,) = (file for file in released.file if file.name == job_pb2.DESCRIPTOR.name)
    assert len(file.enum_type) == 4
    for enum in file.enum_type:
        assert getattr(job_pb2, enum.name).keys() == [value.name for value in enum.value]


def test_a_repeated_creation_outlasts_the_job_that_it_started_from(api):
    earlier = api.create(GRID, max_evaluations=5)
    api.finish(earlier)
    request = {"problem_text": json.dumps(GRID), "warm_start": {"sources": [{"job_id": earlier}]}}
    job = api.CreateJob(**request, request_id="once").job.id

    api.DeleteJob(job_id=earlier)

    assert api.CreateJob(**request, request_id="once").job.id == job
    assert code_of(api.CreateJob, **request, request_id="twice") == grpc.StatusCode.NOT_FOUND


def test_a_job_goes_by_its_name_or_the_start_of_its_id(cli, server):
    there = ["--server", server.address]
    job = cli.submit(server, {**GRID, "name": "heat sink-2"}, "--max-evaluations", 9)
    twins = [cli.submit(server, {**GRID, "name": "twin"}) for _ in range(2)]
    cli("work", "heat sink-2", *there, *cli.evaluator(GRID_ANSWER))

    for command in "front", "history", "pick", "watch", "indicators", "report":
        outputs = {cli(command, name, *there).stdout for name in (job, job[:9], "heat sink-2")}
        assert len(outputs) == 1
    warm = cli("submit", cli.file(GRID), *there, "--warm-start", "heat sink-2").stdout.strip()
    assert len(cli.rows("history", warm, *there)) == 9
    for vague in "twin", "j":
        refusal = cli("delete", vague, *there, status=2).stderr
        assert all(twin in refusal for twin in twins)
    cli("delete", twins[0][:9], *there)
    cli("cancel", "twin", *there)
    assert "there is no job" in cli("front", "heat", *there, status=2).stderr


def test_a_run_whose_settings_change_repeats_across_restarts(server, api):
    def steered(restart):
        job = api.create(GRID, max_evaluations=20)
        for change in {"parallelism": 3}, {"max_evaluations": 45}, {"parallelism": 12}:
            api.report(job, *map(grid_result, api.lease(job, 3)))
            api.UpdateJob(job_id=job, **change)
            api.report(job, *map(grid_result, api.lease(job, 3)))
            if restart:
                server.kill()
                server.start()
                wait_until(lambda: not api.job(job).detail)
                started = api.job(job).progress.elapsed_seconds
                wait_until(lambda: api.job(job).progress.elapsed_seconds > started + 0.5)  # noqa: B023
        api.finish(job)
        return api.history(job)

    calm = steered(restart=False)
    assert len(calm) == 45 and steered(restart=True) == calm
    assert "search has changed" not in server.log.read_text()


@pytest.mark.parametrize("told", [4, 16])
def test_a_new_budget_gives_the_run_that_had_it_from_the_start(api, told):
    whole = api.create(GRID, max_evaluations=40)
    api.finish(whole)
    job = api.create(GRID, max_evaluations=20)
    for _ in range(told):
        api.report(job, *map(grid_result, api.lease(job)))

    api.UpdateJob(job_id=job, max_evaluations=told + 2)
    assert len(api.lease(job, 8, lease_seconds=0.01)) == 2
    api.UpdateJob(job_id=job, max_evaluations=40)
    api.finish(job)

    assert api.history(job) == api.history(whole)


def test_a_formula_job_takes_new_settings_as_it_runs(cli, server, api):
    job = api.create({"benchmark": "zdt1"}, max_evaluations=10**8)
    wait_until(lambda: api.job(job).progress.evaluations > 100)
    there = ["--server", server.address]

    assert "parallelism 3" in cli("update", job, *there, "--parallelism", 3).stderr
    assert "must be from 1" in cli("update", job, *there, "--parallelism", 0, status=2).stderr
    cli("update", job, *there, "--max-evaluations", 1)

    *_, last = api.WatchJob(job_id=job)
    history = api.history(job)
    assert [row.number for row in history] == list(range(1, last.job.progress.evaluations + 1))
    front = {tuple(row.objectives) for row in api.ListSolutions(job_id=job).solutions}
    assert front == non_dominated_pairs(tuple(row.objectives) for row in history)


def non_dominated_pairs(pairs):
    front, least = set(), float("inf")
    for pair in sorted(pairs):
        if pair[1] < least:
            front.add(pair)
            least = pair[1]
    return front
