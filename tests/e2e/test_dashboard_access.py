"""Where the dashboard listens, and whom it lets in."""

import http.client
import json
import os
import re
from urllib.parse import urlsplit

import pytest

from tests.e2e.support import GATE, GRID, GRID_ANSWER
from tests.harness import wait_until


def fetch(url, path="/", query=None, body=None, **headers):
    parts = urlsplit(url)
    connection = http.client.HTTPConnection("127.0.0.1", parts.port, timeout=60)
    target = f"{path}?{parts.query if query is None else query}"
    connection.request("GET" if body is None else "POST", target, body, headers)
    with connection.getresponse() as response:
        return response.status, response.read().decode()


def test_only_its_own_page_with_the_secret_gets_in(cli, server, api):
    job = api.create(GRID | {"name": "unannounced"})
    url = cli.dashboard(job, "--server", server.address)
    host, port = urlsplit(url).hostname, urlsplit(url).port
    cancel = json.dumps({"jobId": job})
    calls = [("/", None), ("/api/jobs", None), ("/api/changes", None), ("/api/cancel", cancel)]
    assert host == "127.0.0.1" and url != cli.dashboard(job, "--server", server.address)

    for path, body in calls:
        answers = [
            fetch(url, path, f"job={job}", body),
            fetch(url, path, f"secret={'0' * 32}&job={job}", body),
            fetch(url, path, None, body, Host=f"example.test:{port}"),
            fetch(url, path, None, body, Host=f"127.0.0.1.example.test:{port}"),
            fetch(url, path, None, body, Origin="http://example.test"),
            fetch(url, path, None, body, Origin=f"http://127.0.0.1:{port + 1}"),
            fetch(url, path, None, body, Origin="null"),
        ]
        assert [status for status, _ in answers] == [401] * 2 + [403] * 5
        assert all(len(text) < 100 and "unannounced" not in text for _, text in answers)

    assert not api.job(job).HasField("end_time")
    assert fetch(url, "/api/cancel", body="{")[0] == 400 and fetch(url, "/api/cancel")[0] == 404
    for path, body in calls:
        assert fetch(url, path, None, body, Origin=f"http://{host}:{port}")[0] == 200
    assert fetch(url, Host="localhost:9000")[0] == 200  # As through a tunnel.
    assert api.job(job).HasField("end_time")


def test_the_server_s_token_stays_out_of_the_page(cli, start_server, monkeypatch):
    token = "0123456789abcdef-not-for-pages"
    server = start_server("--token-file", cli.directory / cli.file(f"ada {token}\n", "tokens"))
    monkeypatch.setenv("PHYSARUM_TOKEN", token)
    url = cli.dashboard(cli.submit(server, GRID), "--server", server.address)

    for path in "/", "/api/jobs", "/api/changes", "/api/workers":
        status, text = fetch(url, path)
        assert status == 200 and token not in text + url


@pytest.mark.parametrize(
    ("listen", "cause"),
    [("0.0.0.0:0", "--insecure"), ("8080", "with a port"), ("127.0.0.1:70000", "with a port")],
)
def test_a_bad_address_is_refused_before_any_job_starts(cli, server, listen, cause):
    flags = ["--server", server.address, "--listen", listen]
    assert cause in cli("dashboard", *flags, status=2).stderr
    assert cause in cli("solve", cli.file(GRID), "--dashboard", *flags, status=2).stderr
    assert json.loads(cli("jobs", "--server", server.address, "--json").stdout) == []


def test_a_port_that_is_taken_is_named(cli, server):
    run = cli("dashboard", "--server", server.address, "--listen", server.address, status=1)
    assert f"cannot listen on {server.address}" in run.stderr and "in use" in run.stderr


def test_solve_lets_a_page_that_is_watching_catch_up(cli):
    answer = GATE + GRID_ANSWER
    flags = ["--max-evaluations", 1, "--dashboard", "--no-open"]
    solve = cli.start("solve", cli.file(GRID), *cli.evaluator(answer), *flags)
    (url,) = wait_until(lambda: re.findall(r"http://\S+", solve.stderr.readline()))
    assert "JOB_STATE_RUNNING" in fetch(url, "/api/changes")[1]

    cli.file("", "go")

    wait_until(lambda: "JOB_STATE_ENDED" in fetch(url, "/api/changes")[1])
    cli.finish(solve)


def test_it_opens_a_browser_on_a_data_directory_and_stops_on_a_signal(cli):
    cli("solve", "--benchmark", "zdt1", "--max-evaluations", 30, "--data-dir", "jobs")
    script = cli.file('echo "$1" > opening; mv opening opened', "browser")
    environment = os.environ | {"BROWSER": f"sh {script}"}

    dashboard = cli.start("dashboard", "--data-dir", "jobs", env=environment)

    url = dashboard.stdout.readline()
    wait_until((cli.directory / "opened").exists)
    assert (cli.directory / "opened").read_text() == url
    assert json.loads(fetch(url.strip(), "/api/jobs")[1])[0]["progress"]["evaluations"] == "30"
    dashboard.terminate()
    cli.finish(dashboard)
