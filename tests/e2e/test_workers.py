"""Workers that die, stall, fail and race, as real processes."""

import os
import signal
from collections import Counter

import pytest
from physarum.v1 import job_pb2

from tests.e2e.support import GATE, GRID, GRID_ANSWER, Stream, grid_result
from tests.harness import is_running, read_csv, wait_until

LOG_CALL = "with open('calls', 'a') as log: print(x['a'], x['b'], file=log)\n"
ONE_ANSWER = '{"f": 1, "g": 1}'


def calls(cli):
    log = cli.directory / "calls"
    return Counter(log.read_text().splitlines() if log.exists() else [])


def results(cli, server, job):
    return [cli(what, job, "--server", server.address).stdout for what in ("history", "front")]


def start_worker(cli, server, job, body=GRID_ANSWER, *flags):
    evaluator = cli.evaluator(body, f"evaluator-{len(cli.started)}.py")
    return cli.start("work", job, "--server", server.address, *evaluator, *flags)


def undisturbed(cli, server, *flags):
    job = cli.submit(server, GRID, *flags)
    cli.finish(start_worker(cli, server, job))
    return results(cli, server, job)


@pytest.mark.parametrize("harm", [signal.SIGKILL, signal.SIGSTOP], ids=["killed", "frozen"])
def test_a_lost_workers_cells_are_reissued(cli, server, harm):
    flags = ["--max-evaluations", 40, "--lease-seconds", 1 if harm == signal.SIGSTOP else 1000]
    job = cli.submit(server, GRID, *flags)
    victim = start_worker(cli, server, job, LOG_CALL + "sys.stdin.read()", "--jobs", 3)
    wait_until(lambda: len(calls(cli)) == 3)
    victim.send_signal(harm)
    cli.finish(start_worker(cli, server, job))
    assert results(cli, server, job) == undisturbed(cli, server, *flags)


def test_a_live_worker_keeps_its_lease_through_a_long_evaluation(cli, server, api):
    job = cli.submit(server, GRID, "--max-evaluations", 1, "--lease-seconds", 3)
    worker = start_worker(cli, server, job, LOG_CALL + GATE + GRID_ANSWER)
    wait_until(lambda: calls(cli))
    started = api.job(job).progress.elapsed_seconds
    wait_until(lambda: api.job(job).progress.elapsed_seconds > started + 4)
    assert api.lease(job) == []
    (cli.directory / "go").touch()
    cli.finish(worker)


def test_a_late_or_repeated_result_counts_once_and_the_worker_goes_on(api):
    job = api.create(GRID, parallelism=1, lease_seconds=0.1)
    slow = Stream(api, job)
    candidate = slow.next("candidates")
    assert wait_until(lambda: api.lease(job)) == [candidate]

    late = slow.report(grid_result(candidate))
    assert (late.disposition, "lease had ended" in late.detail) == (
        job_pb2.DISPOSITION_RECORDED,
        True,
    )
    other_answer = job_pb2.Result(candidate_id=candidate.id, outputs={"f": -1, "g": -1})
    assert api.report(job, other_answer) == ["DUPLICATE"]
    assert slow.report(other_answer).disposition == job_pb2.DISPOSITION_DUPLICATE
    assert slow.next("candidates") != candidate
    assert [e.objectives[0] for e in api.history(job)] == [grid_result(candidate).outputs["f"]]
    slow.close()


def test_a_failure_that_comes_after_its_lease_ended_frees_the_cell(api):
    job = api.create(GRID, parallelism=1, lease_seconds=0.1)
    slow = Stream(api, job)
    candidate = slow.next("candidates")
    taken = api.job(job).progress.elapsed_seconds
    wait_until(lambda: api.job(job).progress.elapsed_seconds > taken + 0.7)
    slow.report(job_pb2.Result(candidate_id=candidate.id, error="late"))
    assert slow.next("candidates") == candidate
    slow.close()


def test_a_worker_may_reconnect_any_number_of_times_during_one_evaluation(api):
    job = api.create(GRID, parallelism=1)
    stream = Stream(api, job)
    candidate = stream.next("candidates")
    for _ in range(12):
        stream.close()
        stream = Stream(api, job, held=[candidate.id])
        next(stream.call)
    assert stream.report(grid_result(candidate)).disposition == job_pb2.DISPOSITION_RECORDED
    stream.close()


def test_failures_are_in_a_row_by_their_cells_order_and_not_by_their_timing(api):
    job = api.create(GRID, max_attempts=1, max_consecutive_failures=3)

    def fail(candidates):
        api.report(job, *(job_pb2.Result(candidate_id=c.id, error="no") for c in candidates))

    candidates = api.lease(job, 8)
    fail(candidates[::2])
    api.report(job, *map(grid_result, candidates[1::2]))
    assert api.job(job).state == job_pb2.JOB_STATE_RUNNING
    fail(api.lease(job, 3))
    assert api.job(job).end_reason == job_pb2.END_REASON_TOO_MANY_FAILURES

    api.ResumeJob(job_id=job)
    assert api.report(job, grid_result(api.lease(job)[0])) == ["RECORDED"]


def test_a_stray_or_misshapen_result_does_not_end_the_stream(api):
    job, other = api.create(GRID, parallelism=1), api.create(GRID)
    stream = Stream(api, job)
    candidate = stream.next("candidates")
    for stray in (grid_result(api.lease(other)[0]), job_pb2.Result(candidate_id="nonsense")):
        assert stream.report(stray).disposition == job_pb2.DISPOSITION_REFUSED
    empty = stream.report(job_pb2.Result(candidate_id=candidate.id))
    assert (empty.disposition, empty.detail) == (
        job_pb2.DISPOSITION_FAILED,
        "the output 'f' is missing",
    )
    assert stream.next("candidates") == candidate
    assert stream.report(grid_result(candidate)).disposition == job_pb2.DISPOSITION_RECORDED
    assert (len(api.history(job)), len(api.history(other))) == (1, 0)
    stream.close()


@pytest.mark.parametrize("order", [[], ["--unordered"]])
def test_sixteen_workers_spend_exactly_the_budget(cli, server, api, order):
    job = cli.submit(server, GRID, "--max-evaluations", 100, "--parallelism", 16, *order)
    body = LOG_CALL + GRID_ANSWER
    for worker in [start_worker(cli, server, job, body, "--jobs", 4) for _ in range(4)]:
        cli.finish(worker)
    assert list(calls(cli).values()) == [1] * 100
    assert len(api.history(job)) == 100
    assert api.lease(job) == []


def test_the_last_partial_round_finishes(cli):
    variables = [{"name": "a", "min": 1, "max": 3}, {"name": "b", "min": 1, "max": 4}]
    problem = cli.file({**GRID, "variables": variables})
    worker = cli.evaluator(LOG_CALL + GRID_ANSWER)
    run = cli("solve", problem, *worker, "--jobs", 5, "--max-evaluations", 12)
    assert list(calls(cli).values()) == [1] * 12
    assert "the front is exact" in run.stderr


def test_eight_workers_in_shuffled_order_give_the_same_run_as_one(cli, server):
    job = cli.submit(server, GRID, "--max-evaluations", 120)
    shuffled = "time.sleep(random.random() / 100)\n" + GRID_ANSWER
    cli.finish(start_worker(cli, server, job, shuffled, "--jobs", 8))
    assert results(cli, server, job) == undisturbed(cli, server, "--max-evaluations", 120)


def test_only_an_unordered_job_gets_past_a_slow_evaluation(api):
    for unordered in (False, True):
        job = api.create(GRID, parallelism=2, unordered=unordered)
        _slow, quick = api.lease(job, 2)
        api.report(job, grid_result(quick))
        assert len(api.lease(job, 2)) == unordered


def test_the_status_says_when_workers_idle_for_want_of_parallelism(api):
    job = api.create(GRID, parallelism=2)
    stream = Stream(api, job, capacity=5)
    assert wait_until(lambda: api.job(job).progress.idle_for_parallelism) == 3
    stream.close()


@pytest.mark.parametrize("stop", ["kill", "stop"])
def test_a_restart_is_invisible_to_workers_and_watchers(cli, start_server, stop):
    server = start_server()
    job = cli.submit(server, GRID, "--max-evaluations", 90)
    gate = (
        "while len(open('calls').readlines()) > 40 and not os.path.exists('go'): time.sleep(0.01)\n"
    )
    worker = start_worker(cli, server, job, LOG_CALL + gate + GRID_ANSWER, "--jobs", 8)
    watcher = cli.start("watch", job, "--server", server.address)
    wait_until(lambda: len(calls(cli)) > 40)
    getattr(server, stop)()
    (cli.directory / "go").touch()
    server.start()
    cli.finish(worker)
    history, front = undisturbed(cli, server, "--max-evaluations", 90)
    assert results(cli, server, job) == [history, front]
    assert cli.finish(watcher).stdout == front
    assert list(calls(cli).values()) == [1] * 90


@pytest.mark.parametrize(
    ("answer", "message"),
    [
        ("{'f': 1, 'g': float('nan')}", "the output 'g' is not a number"),
        ("{'f': float('-inf'), 'g': 1}", "the output 'f' is infinite"),
        ("{'f': 1, 'g': 'high'}", "the output 'g' is not a number"),
        ("{'f': 1, 'gg': 2}", "the output 'g' is missing (the answer has gg)"),
        ("{'error': 'mesh collapsed'}", "mesh collapsed"),
        ("[1, 2]", "expected one JSON object"),
        ("sys.exit('out of licences')", "exit status 1\nout of licences"),
    ],
)
def test_a_bad_answer_fails_only_its_evaluation(cli, answer, message):
    variables = [{"name": "a", "min": 0, "max": 3}, {"name": "b", "min": 7, "max": 7}]
    worker = cli.evaluator(f"if x['a'] == 2: return {answer}\n{GRID_ANSWER}")
    run = cli("solve", cli.file({**GRID, "variables": variables}), *worker, "--history", "all.csv")
    assert [row["a"] for row in read_csv(run.stdout)] == ["0", "1", "3"]
    assert [row["a"] for row in cli.saved_rows("all.csv") if row["status"] == "failed"] == ["2"]
    assert message in run.stderr
    assert "is exact" not in run.stderr


def test_failures_are_retried_a_bounded_number_of_times(cli):
    body = f"""{LOG_CALL}
if x['a'] % 7 == 0: return {{'error': 'always'}}
if x['a'] % 7 == 1: return {{'infeasible': True}}
if x['b'] % 10 == 3 and open('calls').readlines().count(f"{{x['a']}} {{x['b']}}\\n") == 1:
    return {{'error': 'once'}}
{GRID_ANSWER}"""
    flags = ["--algorithm", "exhaustive", "--max-evaluations", 100, "--history", "all.csv"]
    cli("solve", cli.file(GRID), *cli.evaluator(body), *flags)
    counts, seen = calls(cli), set()
    for row in cli.saved_rows("all.csv"):
        flaky = ("ok", 2 if int(row["b"]) % 10 == 3 else 1)
        expected = {0: ("failed", 3), 1: ("infeasible", 1)}.get(int(row["a"]) % 7, flaky)
        assert (row["status"], counts[f"{row['a']} {row['b']}"]) == expected
        seen.add(expected)
    assert len(seen) == 4


def test_a_failed_cell_is_retried_on_another_worker(api):
    job = api.create(GRID, parallelism=1)
    broken = Stream(api, job)
    candidate = broken.next("candidates")
    sound = Stream(api, job)
    wait_until(lambda: api.job(job).progress.workers == 2)
    broken.report(job_pb2.Result(candidate_id=candidate.id, error="no licence"))
    assert sound.next("candidates") == candidate
    broken.close()
    sound.close()


def test_a_cell_that_kills_every_worker_becomes_a_wall(api):
    job = api.create(GRID, parallelism=1)
    taken = []
    while len({candidate.id for candidate in taken}) < 2:
        stream = Stream(api, job)
        taken.append(stream.next("candidates"))
        stream.close()
    assert len(taken) == 11
    assert "workers in a row were lost" in api.history(job)[0].error


@pytest.mark.parametrize("start", ["cat >> calls", "echo {} >> calls"], ids=["reads", "does-not"])
def test_when_everything_fails_the_job_ends_early_with_the_evaluators_words(cli, start):
    command = f"{start}; echo 'solver.dll not found' >&2; exit 9"
    run = cli("solve", cli.file(GRID), "--exec", command, status=1)
    assert "too many failures" in run.stderr
    assert "raise max_consecutive_failures" in run.stderr
    assert "exit status 9\nsolver.dll not found" in run.stderr
    assert calls(cli).total() < 100


@pytest.mark.parametrize("mode", [[], ["--persistent"]])
def test_a_time_out_kills_the_whole_process_group(cli, mode):
    command = "sleep 1000 & echo $! > child; wait"
    flags = ["--timeout", 3, "--max-attempts", 1, "--max-evaluations", 1, *mode]
    assert "timed out" in cli("solve", cli.file(GRID), "--exec", command, *flags, status=1).stderr
    child = int((cli.directory / "child").read_text())
    wait_until(lambda: not is_running(child))


@pytest.mark.parametrize("mode", [[], ["--persistent"]])
@pytest.mark.parametrize(
    ("command", "cause"),
    [
        ("./simulte", "not found"),
        ("read cell; ./problem.yaml", "exit status 126"),
    ],
    ids=["no-program", "not-executable"],
)
def test_a_command_that_does_not_start_costs_a_shared_job_nothing(
    cli, server, api, command, cause, mode
):
    job = cli.submit(server, GRID, "--max-evaluations", 8, "--max-attempts", 1)
    there = ["--server", server.address]

    run = cli("work", job, *there, "--exec", command, *mode, "--jobs", 2, status=2)

    assert "--exec does not start" in run.stderr and cause in run.stderr
    api.finish(job)
    assert [row.status for row in api.history(job)] == [job_pb2.EVALUATION_STATUS_OK] * 8


@pytest.mark.parametrize(("command", "status"), [("./simulte", 2), ("exit 2", 1)])
def test_a_command_that_never_answers_leaves_an_earlier_front_alone(cli, command, status):
    cli.file("earlier", "front.csv")
    cli("solve", cli.file(GRID), "--exec", command, "--out", "front.csv", status=status)
    assert (cli.directory / "front.csv").read_text() == "earlier"


def test_a_command_that_starts_at_its_second_try_is_used(cli):
    command = f"[ -e warm ] || {{ touch warm; exit 126; }}; echo '{ONE_ANSWER}'"
    assert len(cli.rows("solve", cli.file(GRID), "--exec", command, "--max-evaluations", 2)) == 2


@pytest.mark.parametrize("sound_answers", [0, 3])
def test_a_persistent_command_that_answers_twice_stops_its_worker(cli, server, api, sound_answers):
    job = cli.submit(server, GRID)
    body = f"""{LOG_CALL}
if len(open('calls').readlines()) > {sound_answers}: os.write(1, b'{ONE_ANSWER}\\n' * 2)
{GRID_ANSWER}"""

    run = cli.finish(start_worker(cli, server, job, body), status=1)

    assert "more answers than it was asked for" in run.stderr
    assert ("the wrong cells" in run.stderr) == (sound_answers > 0)
    assert len(api.history(job)) == sound_answers
    assert api.job(job).state == job_pb2.JOB_STATE_RUNNING


def test_a_banner_in_json_never_puts_answers_one_behind(cli):
    # Each answer waits for the next request, as that of a slow simulator would seem to.
    loop = f"while read cell; do [ -n \"$late\" ] && echo '{ONE_ANSWER}'; late=yes; done"
    flags = ["--exec", f"echo '{{\"ready\": true}}'; {loop}", "--persistent"]

    run = cli("solve", cli.file(GRID), *flags, "--history", "all.csv", status=1)

    assert "(the answer has ready)" in run.stderr
    assert {row["status"] for row in cli.saved_rows("all.csv")} == {"failed"}


def test_a_stray_line_after_an_answer_is_not_the_next_cells_fault(cli):
    command = f"while read cell; do printf '%s\\ndone\\n' '{ONE_ANSWER}'; done"
    flags = ["--persistent", "--max-attempts", 1, "--max-evaluations", 4, "--history", "all.csv"]

    run = cli("solve", cli.file(GRID), "--exec", command, *flags)

    assert "more than one line for a candidate: 'done'" in run.stderr
    assert [row["status"] for row in cli.saved_rows("all.csv")] == ["ok"] * 4


def test_an_answer_left_over_at_the_end_is_an_error(cli):
    command = f"read line; echo '{ONE_ANSWER}'; read end; echo '{ONE_ANSWER}'"
    flags = ["--exec", command, "--persistent", "--max-evaluations", 1]
    assert "the wrong cells" in cli("solve", cli.file(GRID), *flags, status=1).stderr


def test_a_job_that_is_cut_short_with_nothing_is_a_failure_to_every_command(cli, server, api):
    cancelled = api.create(GRID)
    api.CancelJob(job_id=cancelled)
    unattended = api.create(GRID, max_seconds=0.01)

    for job in cancelled, unattended:
        for command in "watch", "front", "pick":
            run = cli(command, job, "--server", server.address, status=1)
            assert "nothing feasible" not in run.stderr


def test_only_the_last_line_of_a_talkative_command_is_its_answer(cli):
    command = """seq 200000; seq 200000 >&2; sleep 1000 & printf '{"f": .5, "g": 1e2}\\r\\n\\n'"""
    (row,) = cli.rows("solve", cli.file(GRID), "--exec", command, "--max-evaluations", 1)
    assert (row["f"], row["g"]) == ("0.5", "100")


def test_cancelling_a_job_stops_its_workers_and_their_commands(cli, server):
    job = cli.submit(server, GRID)
    worker = cli.start(
        "work", job, "--server", server.address, "--exec", "echo $$ > calls; sleep 1000"
    )
    (child,) = wait_until(lambda: calls(cli))
    cli("cancel", job, "--server", server.address)
    assert "cancelled" in cli.finish(worker).stderr
    with pytest.raises(ProcessLookupError):
        os.kill(int(child), 0)
