"""The scoring and records of `./dev bench real`, against answers found another way."""

import itertools
from dataclasses import replace

import numpy as np
import pytest

pytest.importorskip("moocore", reason="only `./dev bench` installs it")

from bench import scoring
from bench.quality.problem import outputs
from bench.real import report
from bench.real.best_front import best_front
from bench.real.contenders.history import History
from bench.real.problems.problem import Problem, integer, real
from bench.real.problems.space import Space
from bench.real.records import Records

CONDITIONAL = [
    {"name": "kind", "choices": ["a", "b", "c"]},
    {"name": "depth", "min": 1, "max": 4, "when": 'kind == "b" || kind == "c"'},
]


def dominated_unit_cubes(points, side, objectives):
    corners = itertools.product(range(side), repeat=objectives)
    return sum(any((point <= corner).all() for point in points) for corner in corners)


def table(bump=0):
    """Its front is (0, 4), (1, 3) ... (4, 0), where y is 0."""

    def evaluate(designs):
        x, y = designs.T
        return outputs([x + y, 4 - x + y + bump * (x == 2) * (y == 3)])

    return Problem([integer("x", 0, 4), integer("y", 0, 3)], evaluate, is_table=True)


@pytest.mark.parametrize("objectives", [2, 3, 4])
def test_hypervolumes_count_what_the_feasible_designs_so_far_dominate(objectives):
    random = np.random.default_rng(objectives)
    values = random.integers(0, 8, (20, objectives)).astype(float)  # Some are past the reference.
    excess = random.integers(-3, 2, (20, 2)).astype(float)
    feasible = [max(row) <= 0 for row in excess]
    expected = [
        dominated_unit_cubes(list(itertools.compress(values[:count], feasible)), 6, objectives)
        for count in (3, 8, 20)
    ]
    assert 0 < expected[-1] > expected[0]
    assert scoring.hypervolumes((values, excess), [6] * objectives, (3, 8, 20)) == expected


def test_regret_is_the_median_missing_share_and_never_below_its_floor():
    nothing_feasible = scoring.hypervolumes((np.zeros((100, 2)), np.ones((100, 1))), [1, 1])
    runs = [nothing_feasible, [2, 6, 9], [4, 7, 10]]
    assert scoring.regret(runs, 8) == pytest.approx([0.751, 0.251, 0.001])
    assert scoring.regret([nothing_feasible], 8) == pytest.approx([1.001] * 3)


def test_the_summary_divides_by_the_best_peer_of_each_problem_and_checkpoint():
    def standing(name, regrets):
        runs = {who: [[1.001 - r for r in row]] for who, row in regrets.items()}
        return report.Standing.of(name, runs | {"botorch": []}, 1)

    first = {"ours": [0.8, 0.2, 0.1], "tpe": [0.2, 0.2, 0.2], "gp": [0.4, 0.1, 0.05]}
    second = {
        "ours": [0.1, 0.1, 0.01],
        "tpe": [0.9, 0.9, 0.9],
        "tpe-multivariate": [0.4, 0.2, 0.08],
    }
    lines = report.summary([standing("first", first), standing("second", second)], ["ours"])
    # Ours are 4, 2 and 2 times the best on the first, and 1/4, 1/2 and 1/8 on the second.
    assert lines.splitlines()[2:] == [
        "| ours | 2 | 1.00 | 1.00 | 0.50 | 4.0, first at 30 |",
        "| TPE | 2 | 1.00 | 1.41 | 2.00 | 4.0, first at 100 |",
        "| GP | 1 | 2.00 | 1.00 | 1.00 | 2.0, first at 30 |",
    ]


def test_a_table_is_measured_by_its_exact_front(tmp_path):
    yardstick = Records(tmp_path).yardstick("table", table())
    assert yardstick.reference_point == [4.4, 4.4]
    assert yardstick.best_hypervolume == pytest.approx(0.4 + 1.4 + 2.4 + 3.4 + 0.4 * 4.4)


def test_a_front_of_one_point_is_measured_from_the_median_feasible_design():
    sample = np.array([[1.0, 9], [3, 5], [7, 6], [99, 99]]), np.array([[0], [-1], [0], [1]])
    assert scoring.reference_point(np.array([[1.0, 2]]), sample).tolist() == [3, 6]


def test_the_long_search_finds_a_known_constrained_front():
    def evaluate(designs):
        x, y = designs.T
        return outputs([x, y], [1 - x**2 - y**2])

    front = best_front(Problem([real("x", 0, 2), real("y", 0, 2)], evaluate))
    assert scoring.hypervolume(front, [1, 1]) == pytest.approx(1 - np.pi / 4, rel=0.005)


def test_recorded_runs_count_only_for_the_problem_that_they_were_made_on(tmp_path, capsys):
    def runs_on(problem):
        records = Records(tmp_path)
        return records.runs("gp", records.yardstick("table", problem))

    records = Records(tmp_path)
    records.add_run("gp", records.yardstick("table", table()), 7, [1, 2, 3], "optuna 1")
    assert runs_on(table(bump=1e-9)) == {7: [1, 2, 3]}
    assert not capsys.readouterr().out
    assert runs_on(table(bump=1)) == {}
    assert runs_on(replace(table(), variables=[integer("x", 0, 4), integer("z", 0, 3)])) == {}
    assert capsys.readouterr().out.count("table has changed") == 2
    assert runs_on(table()) == {7: [1, 2, 3]}


def test_a_peer_that_repeats_itself_is_given_every_design_once():
    space = Space(CONDITIONAL)
    history = History(space, seed=1)
    given = {tuple(history.add(space.design_of({"kind": "a"}))) for _ in range(9)}
    assert given == {(0, 1), *itertools.product((1, 2), (1, 2, 3, 4))}


def test_the_middle_of_a_log_scale_is_the_geometric_mean():
    space = Space([real("rate", 1e-4, 1) | {"scale": "log"}])
    assert space.designs_at(np.array([[0], [0.5], [1]]))[:, 0] == pytest.approx([1e-4, 1e-2, 1])
