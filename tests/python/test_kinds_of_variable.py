"""Reals, log scales, series, conditions, orders, units and thresholds, from Python."""

import itertools
import math
import runpy
from xml.etree import ElementTree

import matplotlib
import numpy as np
import pandas as pd
import physarum
import pytest
from matplotlib import pyplot
from physarum import (
    Boolean,
    Choice,
    Integer,
    Maximize,
    Minimize,
    Ordered,
    Permutation,
    Problem,
    Real,
    Series,
)

from tests.harness import ROOT

matplotlib.use("Agg")

# Every cell is on the front: one that has air, and six that have water.
COOLER = Problem(
    variables=[
        Choice("cooling", ["air", "water"]),
        Integer("pumps", 1, 3, scale="log", unit="units", when="cooling == water"),
        Boolean("sealed", when="cooling == water"),
    ],
    objectives=[Minimize("cost", unit="$", threshold=5), Maximize("power", unit="W")],
    search={"algorithm": "exhaustive"},
)


def cool(cell):
    size = 2 * cell["pumps"] + cell["sealed"] if cell["cooling"] == "water" else 1
    return size, size


@pytest.fixture(autouse=True)
def close_figures():
    yield
    pyplot.close("all")


def test_the_model_choice_example_repeats_no_model_and_samples_small_values():
    example = runpy.run_path(ROOT / "examples" / "model_choice.py")

    result = physarum.solve(example["PROBLEM"], example["train"], max_evaluations=40)

    cells = [row.variables for row in result.history.with_labels()]
    assert len({tuple(cell.items()) for cell in cells}) == 40 and result.status.failed == 0
    assert {tuple(cell) for cell in cells} == {
        ("model", "n_estimators", "max_depth"),
        ("model", "C", "kernel"),
        ("model", "C", "kernel", "gamma"),
    }
    # On a linear scale, 99 values in 100 would be above this.
    assert sum(cell.get("gamma", 1) < 0.01 for cell in cells) >= 2
    best = result.front[0]
    assert best["errors"] < 3 and example["train"](best.variables) == best.objectives


def test_a_real_needs_no_step_and_a_series_has_the_preferred_numbers():
    variables = [Real("rate", 1e-6, 1, scale="log"), Real("x", 0, 1), Series("r", 10, 100, "E3")]

    history = physarum.solve(Problem(variables, [Minimize("f")]), len, max_evaluations=24).history

    assert len({math.floor(math.log10(row["rate"])) for row in history} & set(range(-6, 0))) >= 5
    assert any(0 < row["x"] < 1 for row in history)
    assert {row["r"] for row in history} == {10, 22, 47, 100}


def test_a_permutation_gives_back_the_user_s_own_objects(server):
    steps = [math.atan, math.exp, math.cos, abs]
    problem = Problem([Permutation("step", steps, count=3)], [Maximize("y")])

    def compose(order):
        first, second, third = order
        return third(second(first(0.5)))

    result = physarum.solve(problem, lambda cell: compose(physarum.list_of(cell, "step")))

    best = max(itertools.permutations(steps, 3), key=compose)
    assert physarum.list_of(result.front[0], "step") == list(best) and len(result.history) == 24
    numbered = Problem([Permutation("order", np.int64(12))], [Minimize("f")])
    with physarum.submit(numbered, server=server.address) as job:
        (candidate,) = job.ask()
    assert sorted(physarum.list_of(candidate, "order")) == list(range(1, 13))
    with pytest.raises(KeyError, match="ordr"):
        physarum.list_of(candidate, "ordr")


def test_an_inactive_variable_is_absent_or_missing_wherever_it_shows():
    result = physarum.solve(COOLER, cool)

    air, water = result.front[:2]
    assert air.variables == {"cooling": "air"} and water["sealed"] is False
    assert np.isnan(result.front.X[0, 1]) and result.front.X[1].tolist() == ["water", 1, 0]
    frame = result.to_pandas()
    assert frame.to_csv(index=False).split()[1:3] == ["air,,,1.0,1.0", "water,1,False,2.0,2.0"]
    assert frame.attrs["units"] == {"pumps": "units", "cost": "$", "power": "W"}
    header, first = repr(result.front).splitlines()[:2]
    assert "pumps [units]" in header and first.split() == ["'air'", "-", "-", "1", "1"]
    table = ElementTree.fromstring(result._repr_html_()).find("table")
    assert [cell.text for cell in table[0]][:2] == ["cost [$] (min)", "power [W] (max)"]
    assert [cell.text for cell in table[1]] == ["1", "1", "air", "-", "-"]
    assert list(result.pick(where="pumps=")) == [air] and len(result.pick(where="pumps<2")) == 2
    assert physarum.pick(result.front[:1], where="pumps!=2")[0] == air
    assert physarum.pick(frame, problem=COOLER, where="cost<2")[0].variables["cooling"] == "air"


def test_a_batch_has_every_variable_with_nan_where_it_is_inactive():
    def cool_all(batch):
        assert list(batch) == ["cooling", "pumps", "sealed"]
        assert (np.isnan(batch["pumps"]) == (batch["cooling"] == "air")).all()
        size = np.nan_to_num(2 * batch["pumps"] + batch["sealed"], nan=1)
        return {"cost": size, "power": size}

    for size in 1, 7:
        assert physarum.solve(COOLER, cool_all, batch_size=size).front.F[:, 0].tolist() == [
            *range(1, 8)
        ]


def test_candidates_lack_inactive_variables_and_can_be_told(server):
    with physarum.submit(COOLER, server=server.address) as job:
        for candidate in job.ask(7):
            assert len(candidate) == (1 if candidate["cooling"] == "air" else 3)
            job.tell(candidate, cool(candidate))
        assert job.result().front == physarum.solve(COOLER, cool).front


def test_our_own_frame_of_odd_choices_comes_back_from_csv(server, tmp_path, caplog):
    variables = [Choice("depth", [None, 5, 10]), Choice("flag", [True, False], when="on")]
    problem = Problem([*variables, Boolean("on")], [Minimize("f")])
    first = physarum.solve(problem, len)
    first.history.to_pandas().to_csv(tmp_path / "all.csv")

    for earlier in tmp_path / "all.csv", pd.read_csv(tmp_path / "all.csv"), first:
        with physarum.submit(problem, server=server.address, warm_start=earlier) as job:
            assert [row.to_dict() for row in job.history()] == [r.to_dict() for r in first.history]
    assert len(first.history) == 9 and not caplog.text


def test_a_plot_has_log_axes_units_thresholds_and_no_inactive_values():
    result = physarum.solve(COOLER, cool)

    axes = result.plot("pumps", "cost")
    shaded = result.plot(color="pumps")

    assert (axes.get_xscale(), axes.get_yscale()) == ("log", "linear")
    assert (axes.get_xlabel(), axes.get_ylabel()) == ("pumps [units]", r"cost [\$] (min)")
    assert len(axes.collections[0].get_offsets()) == 6 and axes.lines[0].get_ydata() == [5, 5]
    assert [len(dots.get_offsets()) for dots in shaded.collections] == [6, 1]
    shaded.figure.canvas.draw()


def test_ordered_labels_keep_their_order_in_plots_and_bounds():
    sizes = ["small", "medium", "large"]
    result = physarum.solve(
        Problem([Ordered("size", sizes)], [Maximize("f"), Minimize("g")]),
        lambda cell: [sizes.index(cell["size"])] * 2,
    )

    assert [label.get_text() for label in result.plot("size").get_xticklabels()] == sizes
    assert [row["size"] for row in result.pick(where="size<=medium")] == ["medium", "small"]


def test_a_job_s_columns_follow_thresholds_that_another_client_changed(server):
    with physarum.submit(COOLER, server=server.address) as job:
        before = job.front()
        with physarum.Client(server.address) as other:
            other.job(job.id).update(thresholds={"cost": None, "power": 3})

        assert job.front().columns.thresholds == {"power": 3}
        assert before.columns.thresholds == {"cost": 5}


def test_a_target_ends_the_job():
    problem = Problem([Real("x", 0, 1)], [Minimize("f", "abs(x - 0.3)", target=0.01)])

    result = physarum.solve(problem)

    assert result.status.end_reason == "target" and result.front[0]["f"] <= 0.01
