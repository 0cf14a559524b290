import shutil

import physarum
from physarum.v1 import job_pb2

from bench.faults import simulator
from bench.faults.run import missing_from, run
from bench.server import Server


def test_random_kills_lose_nothing_and_change_nothing(binaries, tmp_path):
    tally = run(binaries, tmp_path, kills=8, seed=1)

    assert tally.faults == []
    assert tally.kills["server"] and tally.kills["worker"] and tally.acknowledged


def test_the_audit_notices_a_store_that_lost_a_result(binaries, tmp_path):
    physarumd = binaries / "physarumd"
    outputs = {"near": 1, "far": 1, "gap": 0}
    with (
        Server(tmp_path / "live", program=physarumd) as server,
        physarum.Client(server.address) as client,
    ):
        job = client.submit(simulator.PROBLEM)
        _, kept, lost = job.ask(3)
        job.tell(kept, outputs)
        server.kill()
        shutil.copytree(server.data_dir, tmp_path / "stale")
        server.start()
        job.tell(lost, outputs)
    results = [
        (each.variables, job_pb2.Result(candidate_id=each.id, outputs=outputs))
        for each in (kept, lost)
    ]

    assert missing_from(tmp_path / "live", physarumd, job.id, results) == []
    assert missing_from(tmp_path / "stale", physarumd, job.id, results) == [lost.variables]
