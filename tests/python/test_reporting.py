import physarum
import pytest
from physarum import Constraint, Integer, Maximize, Minimize, Problem

from tests.python.support import PROBLEM, data_of, evaluate, true_front


def test_the_report_is_the_command_s_own_though_the_server_has_gone(cli, tmp_path, monkeypatch):
    result = physarum.solve(PROBLEM, evaluate, data_dir=tmp_path / "study")
    cli("report", result.status.job_id, "--data-dir", "study", "--out", "command.html")
    monkeypatch.setenv("PHYSARUM_TLS_CA", "the authority of another server")
    monkeypatch.chdir(tmp_path)

    path = result.report("from python.html")

    assert path == tmp_path / "from python.html"
    ours, theirs = data_of(path), data_of(tmp_path / "command.html")
    assert ours["size"] == len(true_front()) and len(ours["convergence"]) > 1
    # The summary has the elapsed time, which a restarted server may round otherwise.
    assert ours | {"summary": ""} == theirs | {"summary": ""}


def test_a_front_and_a_history_may_be_larger_than_a_message(tmp_path):
    goals = [Minimize("cost", "x"), Maximize("gain", "x")]
    limits = [Constraint(f"limit{i}", f"x + {i}", min=0) for i in range(30)]
    problem = Problem([Integer("x", 1, 20_000)], goals, limits)
    result = physarum.solve(problem, algorithm="exhaustive", max_evaluations=20_000)

    data = data_of(result.report(tmp_path / "large.html"))

    assert data["size"] == data["convergence"][-1]["evaluations"] == 20_000


def test_a_result_without_a_history_or_a_front_has_a_report(tmp_path):
    brief = physarum.solve(PROBLEM, evaluate, history=False)
    empty = physarum.solve(PROBLEM, lambda cell: physarum.Infeasible)

    data = data_of(brief.report(tmp_path / "brief.html"))

    assert (data["size"], data["convergence"]) == (len(true_front()), [])
    assert data_of(empty.report(tmp_path / "empty.html"))["size"] == 0


@pytest.mark.parametrize(
    ("name", "cause"),
    [("front.pdf", "name it .html"), ("absent/report.html", "No such file"), ("", "a directory")],
)
def test_a_path_that_will_not_do_is_named(tmp_path, name, cause):
    with pytest.raises(physarum.InvalidInputError, match=cause):
        physarum.solve(PROBLEM, evaluate).report(tmp_path / name)
