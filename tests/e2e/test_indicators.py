"""`physarum indicators`, the hypervolume in a job's progress, and stopping on a stall."""

import json
import math

import physarum
import pytest
from physarum.v1 import job_pb2

from tests.e2e.support import GRID

FORMULA_GRID = GRID | {
    "objectives": [
        {"name": "f", "formula": "a + b"},
        {"name": "g", "goal": "maximize", "formula": "3 * a - (b - 7)^2"},
    ]
}


def indicators(cli, *arguments):
    return json.loads(cli("indicators", *arguments, "--json").stdout)


def final_job(api, job_id):
    return list(api.WatchJob(job_id=job_id))[-1].job


def area(solutions, worst_f, worst_g):
    """With f minimised and g maximised, by strips."""
    total, covered = 0, worst_g
    for f, g in sorted(tuple(solution.objectives) for solution in solutions):
        total += max(worst_f - f, 0) * max(g - covered, 0)
        covered = max(covered, g)
    return total


def test_every_indicator_of_a_front_with_mixed_goals(cli):
    front = cli.file("x,cost,life\n0,1,5\n0,4,9\n0,5,5\n", "front.csv")
    truth = cli.file("life;cost\n6;1\n9;2\n", "truth.csv")
    goals = ["--minimize", "cost", "--maximize", "life", "--reference-point", "10,1"]
    gap = math.hypot(3, 4)
    assert indicators(cli, front, "--reference", truth, *goals) == {
        "points": 2,
        "reference_point": [10, 1],
        "hypervolume": 9 * 4 + 6 * 4,
        "hypervolume_estimated": False,
        "hypervolume_standard_error": 0,
        "epsilon": 2,
        "igd_plus": (1 + 2) / 2,
        "spread": (1 + 2) / (1 + 2 + gap),
        "generalized_spread": (1 + 2) / (1 + 2 + 2 * gap),
    }


def test_a_benchmarks_files_need_no_flags(cli):
    cli("true-front", "binh2", "--step", 0.25, "--out", "true.csv")
    cli("solve", "--benchmark", "binh2", "--step", 0.25, "--max-evaluations", 9, "--out", "few.csv")
    cli("solve", "--benchmark", "binh2", "--step", 0.25, "--algorithm=exhaustive", "--out=all.json")
    whole = indicators(cli, "all.json", "--reference", "true.csv", "--normalize")
    part = indicators(cli, "few.csv", "--reference", "true.csv", "--normalize")
    assert whole["igd_plus"] == whole["epsilon"] == 0 < part["igd_plus"]
    assert part["hypervolume"] < whole["hypervolume"] < 1.1**2


def test_empty_and_single_fronts_get_answers(cli):
    truth = cli.file("0 1\n1 0\n", "truth.txt")
    empty = cli("indicators", cli.file("f1,f2\n", "empty.csv"), "--reference", truth).stdout
    lines = dict(line.split() for line in empty.splitlines())
    assert (lines["points"], lines["hypervolume"], lines["igd_plus"]) == ("0", "0", "inf")
    single = indicators(cli, cli.file("1 1\n", "one.txt"), "--reference", truth)
    assert (single["epsilon"], single["spread"]) == (1, 1)


def test_what_indicators_cannot_read_is_named(cli):
    assert "--minimize" in cli("indicators", cli.file("a,b\n1,2\n", "a.csv"), status=2).stderr
    front = cli.file("f1,f2\n1,2\n", "front.csv")
    for point, cause in [
        ("1", "a value for each of f1, f2"),
        ("f1=1", "'f2' needs a value too"),
        ("f1=1,f3=1", "there is no objective 'f3'"),
    ]:
        assert cause in cli("indicators", front, "--reference-point", point, status=2).stderr


def test_a_reference_front_s_further_objectives_are_never_passed_over(cli):
    front = cli.file("f1,f2\n1,2\n", "front.csv")
    goals = [{"name": f"f{i}", "goal": "minimize"} for i in (1, 2, 3)]
    for content, cause in [
        ("f1,f2,f3\n1,2,3\n", "has 3 objectives, but front.csv has 2"),
        ("1 2 3\n", "has 3 objectives, but front.csv has 2"),
        ({"objectives": goals, "solutions": [{"f1": 1, "f2": 2, "f3": 3}]}, "its own goals"),
    ]:
        reference = cli.file(content, "true.txt")
        assert cause in cli("indicators", front, "--reference", reference, status=2).stderr
    named = cli.file("f1,f2,mass\n1,2,3\n", "true.txt")
    assert "not measured: mass" in cli("indicators", front, "--reference", named).stderr


def test_a_job_is_measured_like_its_file_and_a_point_may_have_names(cli, server, api):
    there = ["--server", server.address]
    job = cli.submit(server, FORMULA_GRID, "--max-evaluations", 50, "--reference-point=g=-20,f=50")
    cli("watch", job, *there, "--out", "front.json")

    measured = indicators(cli, job, *there, "--reference", job, "--reference-point", "g=-20,f=50")

    flags = ["--reference", "front.json", "--reference-point", "50,-20"]
    assert measured == indicators(cli, "front.json", *flags)
    assert measured["hypervolume"] == api.job(job).progress.hypervolume.value > 0


def test_a_hypervolume_of_0_is_explained(cli):
    point = ["--reference-point", "-1,0"]
    solved = cli("solve", cli.file(FORMULA_GRID), "--max-evaluations", 30, "--out=f.json", *point)
    for run in solved, cli("indicators", "f.json", *point):
        assert "no solution beats the reference point" in run.stderr


def test_progress_measures_against_the_given_reference_point(api):
    problem = FORMULA_GRID | {"search": {"reference_point": [1, 1]}}
    job_id = api.create(problem, max_evaluations=300, reference_point=[50, -20])
    volume = final_job(api, job_id).progress.hypervolume
    assert volume.reference_point == [50, -20] and not volume.estimated
    assert volume.value == area(api.ListSolutions(job_id=job_id).solutions, 50, -20) > 0


def test_the_chosen_reference_point_outlasts_a_resume_and_a_restart(api, server):
    job_id = api.create(FORMULA_GRID, max_evaluations=5)
    first = final_job(api, job_id).progress.hypervolume
    server.kill()
    server.start()
    api.ResumeJob(job_id=job_id, max_evaluations=500)
    volumes = [update.job.progress.hypervolume for update in api.WatchJob(job_id=job_id)]
    assert all(volume.reference_point == first.reference_point for volume in volumes)
    solutions = api.ListSolutions(job_id=job_id).solutions
    assert volumes[-1].value == pytest.approx(area(solutions, *first.reference_point))
    assert volumes[-1].value > first.value


def test_nine_objectives_get_a_labelled_estimate():
    problem = {"benchmark": {"name": "dtlz2", "objectives": 9}}
    result = physarum.solve(problem, max_evaluations=1500, scent="off", reference_point=[2] * 9)
    assert result.status.evaluations == 1500 and result.status.hypervolume_is_estimate
    assert 2**8 < result.status.hypervolume < 2**9


def test_a_stall_ends_the_job_at_the_same_count_and_resuming_goes_on(api):
    def last_gain(history):
        points = [(e.objectives[0], -e.objectives[1]) for e in history]
        is_gain = [
            not any(f <= p[0] and g <= p[1] for f, g in points[:i]) for i, p in enumerate(points)
        ]
        return max(i + 1 for i in range(len(points)) if is_gain[i])

    job_id = api.create(GRID, stall_evaluations=25, parallelism=1)
    api.finish(job_id)
    history = api.history(job_id)
    assert api.job(job_id).end_reason == job_pb2.END_REASON_STALLED
    assert len(history) == last_gain(history) + 25
    api.ResumeJob(job_id=job_id, max_evaluations=len(history) + 40)
    api.finish(job_id)
    assert api.job(job_id).progress.evaluations == len(history) + 40


def test_a_tolerance_stalls_on_gains_too_small_to_matter(cli):
    line = {
        "variables": [{"name": "x", "min": 0, "max": 5000}],
        "objectives": [{"name": "f", "formula": "x"}, {"name": "g", "formula": "-x"}],
    }
    flags = ["solve", cli.file(line), "--algorithm", "exhaustive", "--stall-evaluations", 10]
    assert "exact" in cli(*flags).stderr
    tolerant = cli(*flags, "--stall-tolerance", 0.1)
    assert "stalled" in tolerant.stderr
    # Ten further steps are within a tenth of the range once that is about 100.
    assert 100 <= len(tolerant.stdout.splitlines()) <= 125


@pytest.mark.parametrize(
    ("search", "complaint"),
    [
        ({"reference_point": [1]}, "one finite number for each of f, g"),
        ({"stall_evaluations": 0}, "search.stall_evaluations: must be from 1"),
        ({"stall_tolerance": 0.1}, "needs stall_evaluations"),
    ],
)
def test_bad_settings_are_named(cli, search, complaint):
    assert complaint in cli("validate", cli.file(GRID | {"search": search}), status=2).stderr
