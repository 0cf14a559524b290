"""The built-in problems and their true fronts, through the server."""

import math

import pytest

from tests.harness import read_csv


def points(rows, *names):
    return {tuple(float(row[name]) for name in names) for row in rows}


def test_all_38_are_listed_and_each_is_a_valid_problem(cli, api):
    names = [line.split()[0] for line in cli("benchmarks").stdout.splitlines()[1:]]
    assert len(set(names)) == 38
    first = api.ListBenchmarks(page_size=30)
    infos = [*first.benchmarks, *api.ListBenchmarks(page_token=first.next_page_token).benchmarks]
    assert [info.name for info in infos] == names
    for info in infos:
        checked = api.CreateJob(problem={"benchmark": {"name": info.name}}, validate_only=True)
        columns = checked.job.columns
        assert len(columns.variables) == info.variables
        assert len(columns.constraints) == info.constraints
        assert [o.name for o in columns.objectives] == [f"f{i + 1}" for i in range(info.objectives)]


def test_flags_and_file_set_the_same_sizes_and_step(cli):
    flags = ["--variables", 5, "--objectives", 4, "--step", 0.25, "--max-evaluations", 300]
    rows = cli.rows("solve", "--benchmark", "dtlz2", *flags)
    problem = "benchmark: {name: dtlz2, variables: 5, objectives: 4, step: 0.25}"
    assert cli.rows("solve", cli.file(problem), "--max-evaluations", 300) == rows
    assert list(rows[0]) == ["x1", "x2", "x3", "x4", "x5", "f1", "f2", "f3", "f4"]
    for x4, x5, *objectives in points(rows, "x4", "x5", "f1", "f2", "f3", "f4"):
        assert x4 % 0.25 == 0
        assert math.hypot(*objectives) == pytest.approx(1 + (x4 - 0.5) ** 2 + (x5 - 0.5) ** 2)


@pytest.mark.parametrize("name", ["deep-valley", "constrex"])
def test_the_true_front_is_what_exhaustive_finds(cli, name):
    found = cli.rows("solve", cli.file(f"benchmark: {name}"), "--algorithm", "exhaustive")
    computed = cli("true-front", name)
    assert points(read_csv(computed.stdout), "f1", "f2") == points(found, "f1", "f2")
    assert "exact" in computed.stderr


def test_a_true_front_of_many_pages_arrives_whole(cli):
    rows = cli.rows("true-front", "dtlz2", "--variables", 3)
    assert len(points(rows, "x1", "x2")) == len(rows) >= 100 * 101
    assert {row["x3"] for row in rows} == {"0.5"}


def test_a_job_keeps_its_benchmark_spelt_out(api):
    job_id = api.create({"name": "mine", "benchmark": "tanaka"}, max_evaluations=200)
    list(api.WatchJob(job_id=job_id))
    problem = api.GetJob(job_id=job_id, include_problem=True).problem
    assert problem.name == "mine" and not problem.HasField("benchmark")
    again = api.CreateJob(problem=problem).job.id
    list(api.WatchJob(job_id=again))
    assert api.history(again) == api.history(job_id)


@pytest.mark.parametrize(
    ("problem", "complaint"),
    [
        ("name: a\nbenchmark: kursave", "line 2: benchmark: unknown benchmark 'kursave'"),
        ("benchmark:\n  name: water\n  variables: 9", "line 3: benchmark.variables: water always"),
        ("benchmark: {name: zdt1, step: 0}", "benchmark.step: must be"),
        ("benchmark: zdt1\nlet: {a: 1}", "is a whole problem"),
    ],
)
def test_a_bad_benchmark_is_named(cli, problem, complaint):
    assert complaint in cli("validate", cli.file(problem), status=2).stderr


def test_solve_needs_exactly_one_problem(cli):
    assert "--benchmark" in cli("solve", status=2).stderr
    assert "excludes" in cli("solve", "a.yaml", "--benchmark", "zdt1", status=2).stderr
