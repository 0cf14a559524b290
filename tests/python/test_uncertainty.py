"""A noisy job's standard errors, on their way in and out."""

import random

import matplotlib
import numpy as np
import physarum
import pytest
from matplotlib import pyplot
from physarum import Integer, Maximize, Minimize, Problem

matplotlib.use("Agg")

LINE = Problem([Integer("measurements", 0, 5)], [Minimize("cost"), Maximize("gain")])


def measure(cell, noise=random.Random(1)):  # noqa: B008
    x = cell["measurements"]
    return {"cost": (x + noise.gauss(0, 0.1), 0.1), "gain": x + noise.gauss(0, 0.1)}


def test_a_front_has_its_uncertainty_and_the_history_has_none(tmp_path):
    result = physarum.solve(LINE, measure, noisy=True, max_evaluations=30)

    frame = result.to_pandas(details=False)
    assert list(frame) == ["measurements", "cost", "gain", "cost_se", "gain_se", "_measurements"]
    for row in result.front:
        count = sum(other.variables == row.variables for other in result.history)
        assert row.measurements == row["_measurements"] == count
        assert 0 < row["cost_se"] == row.standard_errors["cost"] == frame.cost_se[row.number] < 0.2
    assert all(row.measurements is None and not row.standard_errors for row in result.history)
    assert {row.extras["cost_se"] for row in result.history} == {0.1}
    assert "+/-" in repr(result) and "+/-" in result._repr_html_()
    (bars,) = result.plot().containers
    assert bars.has_xerr and bars.has_yerr
    pyplot.close("all")

    knee = result.pick()[0]
    frame.to_csv(tmp_path / "front.csv", index=False)
    for saved in result.to_pandas(), tmp_path / "front.csv":
        again = physarum.pick(saved, problem=LINE)[0]
        assert (again.standard_errors, again.measurements) == (
            knee.standard_errors,
            knee.measurements,
        )


def test_a_batch_gives_a_pair_of_columns():
    def measure_all(batch):
        x = batch["measurements"]
        return {"cost": (x, x / 10), "gain": (np.sqrt(x), 0.5)}

    result = physarum.solve(LINE, measure_all, noisy=True, batch_size=4, max_evaluations=8)

    assert len(result.history) == 8
    for row in result.history:
        assert row.extras == {"cost_se": row["cost"] / 10, "gain_se": 0.5}


@pytest.mark.parametrize(
    ("answer", "cause"),
    [
        ({"cost": (1, -0.5), "gain": 1}, "'cost' has -0.5 as its standard error"),
        ({"cost": (1, 0.5), "cost_se": 2, "gain": 1}, "there is also an output 'cost_se'"),
    ],
)
def test_a_standard_error_that_cannot_be_one_fails_the_attempt(answer, cause):
    with pytest.raises(physarum.EvaluationError, match=cause):
        physarum.solve(LINE, lambda cell: answer, noisy=True, max_evaluations=2)
