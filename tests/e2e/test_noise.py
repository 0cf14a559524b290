"""Jobs whose evaluator gives another answer each time."""

import itertools
import json
import random
from collections import Counter

import pytest
from physarum.v1 import job_pb2

from tests.e2e.support import non_dominated
from tests.harness import wait_until

BOWL = {
    "variables": [{"name": "a", "min": 0, "max": 20}, {"name": "b", "min": 0, "max": 20}],
    "objectives": [{"name": "f"}, {"name": "g", "goal": "maximize"}],
    "search": {"noisy": True},
}


def truth(a, b):
    off = ((b - 6) / 10) ** 2
    return a / 20 + off, (a / 20) ** 0.5 - off


def cell_of(row):
    return tuple(value.integer for value in row.variables)


def drive(api, job, measure, count=4, until=None):
    while api.job(job).state == job_pb2.JOB_STATE_RUNNING:
        if until and api.job(job).progress.evaluations >= until:
            return
        results = []
        for candidate in api.lease(job, count):
            cell = (candidate.variables[name].integer for name in "ab")
            # Each repeat has an id of its own, whose end is the same in every job.
            outputs = measure(*cell, random.Random(candidate.id[-16:]))
            results.append(job_pb2.Result(candidate_id=candidate.id, outputs=outputs))
        api.report(job, *results)


def noisy(a, b, chance):
    return {name: chance.gauss(y, 0.1) for name, y in zip("fg", truth(a, b), strict=True)}


def front_of(api, job):
    return list(api.ListSolutions(job_id=job).solutions)


def test_the_front_holds_estimates_and_the_history_what_was_measured(api):
    job = api.create(BOWL, max_evaluations=150)
    drive(api, job, noisy)

    history, front = api.history(job), front_of(api, job)
    counts = Counter(map(cell_of, history))
    assert len(history) == 150 > len(counts) and not api.job(job).exact
    assert not any(row.HasField("uncertainty") for row in history)
    assert all(row.uncertainty.measurements == counts[cell_of(row)] for row in front)
    points = {(row.objectives[0], -row.objectives[1]) for row in front}
    assert points == non_dominated(points) and len(points) > 5
    errors = [
        (estimate - true, error)
        for row in front
        for estimate, true, error in zip(
            row.objectives, truth(*cell_of(row)), row.uncertainty.standard_errors, strict=True
        )
    ]
    assert max(abs(off) for off, _ in errors) < 0.12  # Single measurements stray twice as far.
    assert sum(abs(off) < 2 * error for off, error in errors) > 0.75 * len(errors)


@pytest.mark.parametrize("luck", [0.5, 30])
def test_a_lucky_draw_does_not_stay_on_the_front(api, luck):
    lucky = []

    def measure(a, b, chance):
        if b > 15 and not lucky:
            lucky.append((a, b))
            return {"f": -luck, "g": 1 + luck}
        return noisy(a, b, chance)

    job = api.create(BOWL, max_evaluations=120)
    drive(api, job, measure)

    front = front_of(api, job)
    assert lucky[0] not in map(cell_of, front) and len(front) > 3
    assert min(row.objectives[0] for row in front) > -0.2


def test_a_noisy_run_repeats_whatever_the_timing_and_the_restarts(server, api):
    calm = api.create(BOWL, max_evaluations=70)
    drive(api, calm, noisy, count=1)
    job = api.create(BOWL, max_evaluations=50)
    drive(api, job, noisy, count=8, until=30)
    front = front_of(api, job)
    server.kill()
    server.start()
    assert front_of(api, job) == front

    drive(api, job, noisy, count=3)
    api.ResumeJob(job_id=job, max_evaluations=70)
    drive(api, job, noisy, count=5)

    assert api.history(job) == api.history(calm) and front_of(api, job) == front_of(api, calm)


def test_stated_errors_weigh_a_measurement_and_a_withdrawal_unsays_it(api):
    job = api.create({**BOWL, "objectives": [{"name": "f"}]})
    api.TellResults(job_id=job, sheet=b"a,b,f,f_se\n1,1,10,0.1\n1,1,20,10\n9,9,30,0.1")

    # A search that must start afresh holds the answer back only briefly, so estimates may follow.
    (best,) = wait_until(lambda: front_of(api, job))
    assert best.objectives[0] == pytest.approx(10, abs=0.05) and best.uncertainty.measurements == 2
    assert best.uncertainty.standard_errors[0] == pytest.approx(0.1, rel=0.05)

    api.WithdrawResults(job_id=job, numbers=[best.number])
    wait_until(lambda: [row.objectives[0] > 15 for row in front_of(api, job)] == [True])


def test_a_constraint_is_judged_by_its_estimate(api):
    def measure(a, b, chance):
        return noisy(a, b, chance) | {"h": chance.gauss(a, 2)}

    job = api.create({**BOWL, "constraints": [{"name": "h", "max": 10}]}, max_evaluations=150)
    drive(api, job, measure)

    assert 8 <= max(cell_of(row)[0] for row in front_of(api, job)) <= 11


@pytest.mark.parametrize("algorithm", ["adaptive", "pcas-lhs", "exhaustive"])
def test_a_small_space_is_repeated_until_its_front_is_settled(api, algorithm):
    variables = [{"name": name, "min": 0, "max": 2} for name in "ab"]
    problem = {**BOWL, "variables": variables, "objectives": [{"name": "f"}]}
    job = api.create(problem, algorithm=algorithm, max_evaluations=400, parallelism=2)
    drive(api, job, lambda a, b, chance: {"f": chance.gauss(abs(a - 1) + b, 0.01)})

    cells = list(map(cell_of, api.history(job)))
    assert set(cells) == set(itertools.product(range(3), repeat=2)) and len(cells) > 9
    assert [cell_of(row) for row in front_of(api, job)] == [(1, 0)] and not api.job(job).exact


def test_a_warm_start_keeps_every_measurement_of_a_cell(api):
    earlier = b"a,b,f,g\n1,1,0.5,1\n1,1,0.7,1\n1,1,0.6,1\n"
    request = {"problem_text": json.dumps(BOWL), "warm_start": {"sources": [{"file": earlier}]}}
    job = api.CreateJob(**request).job.id

    (only,) = front_of(api, job)
    assert only.uncertainty.measurements == 3 and only.objectives[0] == pytest.approx(0.6)
    assert len({row.details.candidate_id for row in api.history(job, include_details=True)}) == 3
