"""Earlier results, choosing, and looking at a result."""

from xml.etree import ElementTree

import matplotlib
import numpy as np
import pandas as pd
import physarum
import pytest
from matplotlib import pyplot
from physarum import Choice, Integer, Maximize, Minimize, Problem, Real

from tests.python.support import PROBLEM, SAMPLED, cells_of, evaluate, true_front

matplotlib.use("Agg")

CURVE = Problem(
    variables=[Integer("x", 0, 10), Choice("tool", {"$a^$ <b>": min})],
    objectives=[Minimize("cost", "100 + 10 * x^2"), Maximize("life", "x / 10000")],
)


@pytest.fixture(autouse=True)
def close_figures():
    yield
    pyplot.close("all")


def test_every_kind_of_earlier_results_spares_their_evaluations(server, tmp_path):
    there = {"server": server.address}
    first = physarum.solve(SAMPLED, evaluate, max_evaluations=20, **there)
    frame = first.history.to_pandas()
    frame.to_csv(tmp_path / "first.csv", sep=";", decimal=",")
    dicts = [row.to_dict() for row in first.history]
    kinds = [first, frame, frame.set_index(["x", "y"]), tmp_path / "first.csv", dicts]

    for earlier in [*kinds, first.status.job_id, [frame[:5], first.history[5:]]]:
        seen = []
        result = physarum.solve(
            PROBLEM, lambda c, seen=seen: seen.append(c) or evaluate(c), warm_start=earlier, **there
        )
        assert len(seen) == 44 and not cells_of(seen) & cells_of(first.history)
        assert (result.status.imported, result.status.evaluations) == (20, 44)
        assert [row.imported for row in result.history] == [True] * 20 + [False] * 44
        assert cells_of(result) == true_front()


def test_a_frame_may_hold_objects_gaps_and_optuna_s_columns(caplog):
    problem = Problem(
        variables=[Choice("act", [abs, None, 16]), Real("rate", 0, 1, step=0.1)],
        objectives=[Minimize("duration")],
    )
    frame = pd.DataFrame(
        {
            ("duration", ""): pd.to_timedelta([1, 2, 3, 4], unit="s"),
            ("value", ""): [3.0, 2.0, np.nan, 1.0],
            ("params", "act"): [abs, None, 16.0, abs],
            ("params", "rate"): np.array([0.1, 0.3, 0.7, 0.25], dtype=np.float32),
            ("state", ""): ["COMPLETE", "COMPLETE", "WAITING", "COMPLETE"],
        }
    )
    options = {"warm_start": frame, "max_evaluations": 1}

    with pytest.raises(physarum.InvalidInputError, match=r"row 4, column 'params_rate': '0\.25'"):
        physarum.solve(problem, lambda c: 9, **options)
    result = physarum.solve(problem, lambda c: 9, skip_bad_rows=True, **options)

    rows = [tuple(row.to_dict().values()) for row in result.history]
    assert rows == [(abs, 0.1, 3), (None, 0.3, 2), (16, 0.7, 9)]
    assert "skipped 1 of 4 rows" in caplog.text


def test_picking_from_a_result_a_job_a_frame_and_a_file(server, tmp_path):
    result = physarum.solve(CURVE)
    result.front.with_labels().to_pandas().to_csv(tmp_path / "front.csv", index=False)
    assert result.pick()[0] == result.front[5]
    there = {"server": server.address}

    with physarum.submit(CURVE, **there) as job:
        sources = [
            (job.result(), {}),
            (job, {}),
            (result.to_pandas(), {"problem": CURVE, **there}),
            (tmp_path / "front.csv", {"minimize": "cost", "maximize": ["life"], **there}),
        ]
        for options, expected in [
            ({}, [5]),
            ({"weights": {"cost": 5, "life": 8}}, [8]),
            ({"weights": np.array([5, 3])}, [3]),
            ({"aspiration": {"cost": 600}}, [7]),
            ({"where": ["cost<=500", "x>4"]}, [5, 6]),
            ({"where": "cost<0"}, []),
            ({"representatives": 3}, [0, 6, 10]),
        ]:
            for front, goals in sources:
                assert [row["x"] for row in physarum.pick(front, **goals, **options)] == expected
        assert job.pick()[0]["tool"] is min
        with pytest.raises(physarum.InvalidInputError, match="one rule"):
            job.pick(knee=True, weights=[1, 1])
        with pytest.raises(physarum.InvalidInputError, match="unknown option 'weight'"):
            job.pick(weight=[1, 1])


def test_plot_draws_the_front_in_the_user_s_own_signs():
    result = physarum.solve(CURVE)

    axes = result.plot(highlight=result.front[5:6])
    by_label = result.plot("tool", "life", color="tool")

    front, chosen = (dots.get_offsets().tolist() for dots in axes.collections)
    assert front == result.front.F.tolist() and chosen == [[350, 0.0005]]
    assert (axes.get_xlabel(), axes.get_ylabel()) == ("cost (min)", "life (max)")
    by_label.figure.canvas.draw()  # It would raise if the label were read as mathematics.
    with pytest.raises(physarum.InvalidInputError, match="no column 'price'"):
        result.plot("price")


@pytest.mark.parametrize(("objectives", "lines", "panels"), [(1, 0, 1), (3, 0, 2), (6, 6, 1)])
def test_plot_suits_the_number_of_objectives(objectives, lines, panels):
    goals = [Minimize(f"f{i}", f"(x - {i})^2") for i in range(objectives)]

    axes = physarum.solve(Problem(variables=[Integer("x", 0, 9)], objectives=goals)).plot()

    assert (len(axes.lines), len(axes.figure.axes)) == (lines, panels)


def test_a_notebook_gets_a_picture_and_a_table_in_which_labels_are_text():
    view = ElementTree.fromstring(physarum.solve(CURVE)._repr_html_())

    assert view.find("svg")[1].get("d").count("M") == 11
    rows = [[cell.text for cell in row] for row in view.find("table")]
    assert rows[0] == ["cost (min)", "life (max)", "x", "tool"]
    assert rows[-1] == ["1100", "0.001", "10", "$a^$ <b>"]
