"""Both clients, behind a proxy that resets streams with INTERNAL just as they carry a result."""

import physarum

from tests.python.support import PROBLEM, evaluate
from tests.resetting_proxy import ResettingProxy


def test_a_python_worker_reconnects_and_delivers_its_result(server):
    calls = []
    with physarum.submit(PROBLEM, server=server.address, max_evaluations=5) as job:
        with ResettingProxy(server, b"gain", 3) as proxy, physarum.Client(proxy.address) as client:
            status = client.job(job.id).work(lambda cell: calls.append(cell) or evaluate(cell))

        assert (proxy.resets_left, status.evaluations, status.failed) == (0, 5, 0)
        assert calls == [row.variables for row in job.history()]


def test_a_told_result_is_sent_again(server):
    with ResettingProxy(server, b"marked", 2) as proxy, physarum.Client(proxy.address) as client:
        job = client.submit(PROBLEM)
        (candidate,) = job.ask()
        receipt = job.tell(candidate, evaluate(candidate) | {"marked": True})

    assert (proxy.resets_left, receipt.disposition) == (0, "recorded")


def test_the_command_s_worker_reconnects_and_delivers_its_result(server, cli):
    evaluator = cli.evaluator(
        "with open('calls', 'a') as calls: print(x, file=calls)\nreturn {'cost': 1, 'gain': 2}"
    )
    with physarum.submit(PROBLEM, server=server.address, max_evaluations=5) as job:
        with ResettingProxy(server, b"gain", 3) as proxy:
            cli("work", job.id, "--server", proxy.address, *evaluator)

        assert (proxy.resets_left, job.status().evaluations, job.status().failed) == (0, 5, 0)
    assert len((cli.directory / "calls").read_text().splitlines()) == 5
