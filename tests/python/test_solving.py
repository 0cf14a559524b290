import enum
import json
import math
import pickle
import runpy
from pathlib import Path

import numpy as np
import pandas as pd
import physarum
import pytest
from physarum import (
    Boolean,
    Choice,
    Constraint,
    Integer,
    Maximize,
    Minimize,
    Ordered,
    Problem,
    Real,
)

from tests.harness import wait_until
from tests.python.support import CELLS, PROBLEM, SAMPLED, cells_of, evaluate, true_front


def test_every_form_of_a_problem_gives_the_same_run(tmp_path):
    path = tmp_path / "problem.json"
    path.write_text(json.dumps(SAMPLED), encoding="utf-16")
    typed = Problem(
        [Integer("x", np.int64(0), np.int32(7)), Integer("y", 0, 7)],
        [Minimize("cost"), Maximize("gain")],
    )
    forms = [SAMPLED, path, str(path), json.dumps(SAMPLED, indent=1), typed]

    first, *others = [physarum.solve(form, evaluate, max_evaluations=30) for form in forms]

    assert (len(first.history), first.status.end_reason) == (30, "budget")
    assert cells_of(first) == true_front(cells_of(first.history))
    assert all(other.history == first.history for other in others)
    assert physarum.solve(SAMPLED, evaluate, max_evaluations=30, seed=2).history != first.history


def test_a_result_outlives_its_server_as_frames_arrays_and_pickles():
    result = physarum.solve(PROBLEM, evaluate)

    assert result.status.exact and cells_of(result) == true_front()
    frame = result.to_pandas()
    assert frame.to_dict("records") == [row.variables | evaluate(row) for row in result]
    assert frame["cost"].is_monotonic_increasing and frame["x"].dtype == np.int64
    assert np.array_equal(np.hstack([result.front.X, result.front.F]), frame.to_numpy())
    history = result.history.to_pandas()
    assert list(history.index) == list(range(1, 65)) and set(history["status"]) == {"ok"}
    assert pickle.loads(pickle.dumps(result)) == result
    assert repr(result).splitlines()[1].split() == ["x", "y", "cost", "gain"]


def test_formulas_need_no_function_and_take_numpy_data():
    problem = Problem(
        [Integer("take", 0, 1, count=3)],
        [Maximize("value", "dot(worth, take)")],
        [Constraint("load", "dot(weight, take)", max=np.float32(0.9))],
        data={"worth": np.array([5, 9, 3]), "weight": np.array([0.4, 0.7, 0.2], dtype=np.float32)},
    )

    (best,) = physarum.solve(problem)

    assert best.variables == {"take_1": 0, "take_2": 1, "take_3": 1}


class Alloy(enum.Enum):
    STEEL = 1
    BRASS = 2


@pytest.mark.parametrize(
    "variable, expected",
    [
        (Choice("v", [None, True, 3, 2.5, (64, 64), math.sin]), None),
        (Choice("v", [lambda: 1, lambda: 2, object(), object()]), None),
        (Choice("v", ["no", "null", "1e3", 'a,"é" 😀', " x\ty\n"]), None),
        (Choice("v", Alloy), list(Alloy)),
        (Choice("v", {"small": [8], "large": [64, 64]}), [[8], [64, 64]]),
        (Ordered("v", [4, 8, None]), [4, 8, None]),
        (Ordered("v", np.array([1e-7, 0.1], dtype=np.float32)), [1e-7, 0.1]),
        (Real("v", 0.1, 0.3, step=0.1), [0.1, 0.2, 0.3]),
        (Integer("v", 2**62, 2**62 + 1), [2**62, 2**62 + 1]),
        (Boolean("v"), [False, True]),
    ],
)
def test_values_come_back_as_they_were_listed(variable, expected):
    expected = expected or variable.choices
    seen = []

    result = physarum.solve(
        Problem([variable], [Minimize("f")]),
        lambda cell: seen.append(cell["v"]) or 0,
        algorithm="exhaustive",
    )

    assert seen == [row["v"] for row in result.history] == expected
    assert list(map(type, seen)) == list(map(type, expected))


def test_objects_work_with_counts_and_tables():
    problem = Problem(
        [Choice("part", Alloy, count=2)],
        [Minimize("mass", "density[part_1] + density[part_2]")],
        data={"density": {Alloy.STEEL: 7.8, Alloy.BRASS: 8.5}},
    )
    (best,) = physarum.solve(problem)
    assert best.variables == {"part_1": Alloy.STEEL, "part_2": Alloy.STEEL}


@pytest.mark.parametrize("form", [tuple, list, np.array])
def test_outputs_may_come_in_order(form):
    result = physarum.solve(PROBLEM, lambda cell: form(list(evaluate(cell).values())))
    assert cells_of(result) == true_front()


@pytest.mark.parametrize(
    "vectorised",
    [
        evaluate,
        lambda batch: tuple(evaluate(batch).values()),
        lambda batch: np.column_stack(list(evaluate(batch).values())),
        lambda batch: [evaluate({"x": x, "y": y}) for x, y in np.asarray(batch)],
    ],
)
def test_batches_equal_a_serial_run(vectorised):
    sizes = []

    def counted(batch):
        sizes.append(len(batch["x"]))
        return vectorised(batch)

    result = physarum.solve(PROBLEM, counted, batch_size=16, max_evaluations=50)

    assert 1 < max(sizes) <= 16 and sum(sizes) == 50
    serial = physarum.solve(PROBLEM, evaluate, parallelism=16, max_evaluations=50)
    assert result.history == serial.history


def test_one_bad_cell_does_not_fail_its_batch():
    def fragile(batch):
        if np.any((batch["x"] == 3) & (batch["y"] == 4)):
            raise ArithmeticError("singular")
        return evaluate(batch)

    result = physarum.solve(PROBLEM, fragile, batch_size=16)

    assert cells_of(row for row in result.history if row.status == "failed") == {(3, 4)}


@pytest.mark.parametrize(
    ("row", "batch_of"),
    [
        (evaluate, pd.DataFrame),
        (evaluate, lambda rows: pd.DataFrame(rows).convert_dtypes()),
        (lambda cell: tuple(evaluate(cell).values()), list),
    ],
    ids=["NaN", "NA", "tuples"],
)
def test_one_infeasible_row_leaves_the_rest_of_its_batch_alone(row, batch_of):
    def simulate(batch):
        cells = [{"x": x, "y": y} for x, y in zip(batch["x"], batch["y"], strict=True)]
        return batch_of([{"infeasible": True} if c["y"] == c["x"] else row(c) for c in cells])

    history = physarum.solve(PROBLEM, simulate, batch_size=8).history

    assert len(history) == 64
    assert all(r.status == ("infeasible" if r["x"] == r["y"] else "ok") for r in history)


def test_a_batch_of_the_wrong_shape_is_named():
    with pytest.raises(physarum.EvaluationError, match=r"shape \(2, \d+\), not \(\d+, 2\)"):
        physarum.solve(PROBLEM, lambda batch: np.zeros((2, 99)), batch_size=8)


@pytest.mark.parametrize("batch_size", [2, 8])
@pytest.mark.parametrize(
    "transposed, advice",
    [
        (lambda batch: list(evaluate(batch).values()), "return a tuple or a dict"),
        (lambda batch: np.array(list(evaluate(batch).values())), "return a tuple or a dict"),
        (lambda batch: tuple(zip(*evaluate(batch).values(), strict=True)), "return a list"),
    ],
)
def test_rows_are_never_taken_for_columns_even_in_a_square_batch(transposed, advice, batch_size):
    with pytest.raises(physarum.EvaluationError, match=advice) as raised:
        physarum.solve(PROBLEM, transposed, batch_size=batch_size)
    assert {row.status for row in raised.value.result.history} == {"failed"}


def test_square_batches_of_rows_are_read_as_rows():
    sizes = set()

    def by_rows(batch):
        sizes.add(len(batch["x"]))
        return np.column_stack(list(evaluate(batch).values()))

    result = physarum.solve(PROBLEM, by_rows, batch_size=2)

    assert 2 in sizes and all(row.objectives == evaluate(row) for row in result.history)


def test_exceptions_are_retried_shown_once_and_kept_in_the_history(caplog):
    calls = []

    def simulate(cell):
        calls.append(cell)
        if cell["x"] == 7:
            raise physarum.Infeasible
        return evaluate(cell) if cell["y"] else 1 / cell["y"]

    result = physarum.solve(PROBLEM, simulate, max_attempts=2)

    assert (result.status.failed, result.status.infeasible, len(calls)) == (7, 8, 64 + 7)
    assert cells_of(result) == true_front([(x, y) for x, y in CELLS if x < 7 and y])
    assert caplog.text.count("in simulate") == 1 and '1 / cell["y"]' in caplog.text
    assert caplog.text.count('File "') == 1
    assert all("ZeroDivisionError" in row.error for row in result.history if row.status == "failed")


@pytest.mark.parametrize(
    "function, message",
    [
        (lambda cell: cell["z"], "(?s)KeyError: 'z'.*Traceback.*test_solving.py"),
        (lambda cell: (cell[name] for name in "xz"), "KeyError: 'z'"),
        (lambda cell: None, "returned None, but must give cost, gain"),
        (lambda cell: (1, 2, 3), r"returned \(1, 2, 3\)"),
        (lambda cell: {"cost": 1, "gian": 2}, "'gain' is missing.*gian"),
        (lambda cell: {"cost": math.nan, "gain": 2}, "'cost' is nan"),
        (lambda cell: {"cost": 1, "gain": "2"}, "'gain' is '2'"),
        (lambda cell: {"error": "no licence \udc80" * 9999}, "no licence"),
    ],
)
def test_a_function_that_always_fails_ends_the_job_with_the_cause(function, message):
    with pytest.raises(physarum.EvaluationError, match=message) as raised:
        physarum.solve(PROBLEM, function)
    assert 0 < len(raised.value.result.history) < len(CELLS)


def test_nothing_feasible_lists_the_nearest_cells():
    problem = {**PROBLEM, "constraints": [Constraint("reach", min=100)]}

    result = physarum.solve(problem, lambda c: evaluate(c) | {"reach": c["x"] + c["y"]})

    assert not result and result.to_pandas().shape == (0, 5)
    assert result.least_violating[0].variables == {"x": 7, "y": 7}
    assert repr(result).startswith("Nothing feasible")


@pytest.mark.parametrize(
    "arguments, message",
    [
        ({"seed": -1}, "seed cannot be -1: it must be from 0 to 18446744073709551615"),
        ({"max_evaluations": 2**70}, "max_evaluations .* too large"),
        ({"max_evaluations": math.inf}, "max_evaluations cannot be inf"),
        ({"parallelism": 2.5}, "parallelism .* whole number"),
        ({"max_evaluations": 0}, "max_evaluations"),
        ({"max_evals": 5}, "did you mean 'max_evaluations'"),
        ({"pca": {"neighbourhood": "square"}}, "pca.neighbourhood .* hexagonal, diagonal"),
        ({"algorithm": "nsga2"}, "nsga2"),
        ({"workers": 0}, "workers"),
        ({"evaluation_timeout": -1}, "evaluation_timeout"),
        ({"evaluate": None}, "no formula gives cost, gain"),
        ({"problem": {**PROBLEM, "objectives": [Minimize("f", "x")]}}, "never be called"),
        ({"problem": {**PROBLEM, "constraint": []}}, "^(?!.*line).*constraints"),
        ({"problem": {**PROBLEM, "data": {"w": {1, 2}}}}, "data.w: .* not set"),
    ],
)
def test_bad_input_is_named(arguments, message):
    with pytest.raises(physarum.InvalidInputError, match=message):
        physarum.solve(**{"problem": PROBLEM, "evaluate": evaluate, **arguments})


def test_the_progress_bar_reaches_the_budget_and_is_off_in_a_pipe(capsys):
    physarum.solve(PROBLEM, evaluate, max_evaluations=20)
    assert capsys.readouterr().err == ""

    result = physarum.solve(PROBLEM, evaluate, max_evaluations=2e1, progress=True)
    last = capsys.readouterr().err.rpartition("\r")[2]
    assert "20/20" in last and f"front {len(result)}" in last


def test_the_example_runs(capsys):
    runpy.run_path(Path(__file__).parents[2] / "examples" / "cantilever.py", run_name="__main__")
    assert "from 500 evaluations" in capsys.readouterr().out


def test_advice_names_an_argument_and_not_a_flag():
    def slowly(cell):
        wait_until(lambda: job.status().proto.progress.worker_use.most_slots)
        return evaluate(cell)

    with physarum.submit(SAMPLED, max_evaluations=20) as job:
        (advice,) = job.work(slowly).advice
    assert "parallelism=1 learns" in advice


def test_a_batch_has_the_variables_that_its_first_cell_lacks():
    batch = physarum.Batch.from_cells([{"a": 1}, {"a": 2, "b": 0.5}])
    assert batch["a"].tolist() == [1, 2] and math.isnan(batch["b"][0]) and batch["b"][1] == 0.5
