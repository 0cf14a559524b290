import re
import urllib.error
import urllib.request

import physarum
import pytest
from physarum import Integer, Minimize, Problem

PROBLEM = Problem([Integer("a", 0, 50), Integer("idle", 0, 50)], [Minimize("up"), Minimize("down")])


def evaluate(x):
    return x["a"], -x["a"]


def changes_at(url):
    direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    with direct.open(url.replace("/?", "/api/changes?")) as response:
        return response.read().decode()


def test_a_result_explains_itself_without_its_server():
    found = physarum.solve(PROBLEM, evaluate, max_evaluations=80).explain()

    assert found.importances["up"] == pytest.approx({"a": 1, "idle": 0}, abs=0.01)
    assert found.r_squared["down"] > 0.95
    assert "down falls as a rises." in found.sentences and "down falls as a" in str(found)


def test_too_few_results_give_no_importances():
    found = physarum.solve(PROBLEM, evaluate, max_evaluations=4).explain()

    assert found.importances == {"up": {}, "down": {}} and found.sentences == []
    assert found.r_squared["up"] is None


def test_solve_has_a_dashboard_while_it_runs(capsys, monkeypatch):
    monkeypatch.setenv("BROWSER", "true")
    seen = {}

    def look(x):
        for url in re.findall(r"http://\S+", capsys.readouterr().err):
            seen[url] = changes_at(url)
        return evaluate(x)

    physarum.solve(PROBLEM, look, max_evaluations=3, dashboard=True)

    [(url, changes)] = seen.items()
    assert "JOB_STATE_RUNNING" in changes
    with pytest.raises(urllib.error.URLError):
        changes_at(url)


def test_a_job_s_dashboard_has_its_client_s_token(start_server, tmp_path):
    (tmp_path / "tokens").write_text("ada 0123456789abcdef0123\n")
    server = start_server("--token-file", tmp_path / "tokens")

    with physarum.submit(PROBLEM, server=server.address, token="0123456789abcdef0123") as job:
        with job.dashboard(open_browser=False) as dashboard:
            assert job.id in changes_at(dashboard.url)
        with pytest.raises(physarum.UnavailableError, match="--listen"):
            job.dashboard(listen="nowhere")
