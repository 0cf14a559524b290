"""A server of release 1 was killed in mid-job, and its workers come back to today's.

Format 1 did not record the cells that were out on streams. Their ids are known again only if the
search asks for the same cells as release 1's did, so a changed engine must still replay these.

The fixture was made by `PHYSARUM_BIN=<release 1's> python -m tests.e2e.test_upgrade`.
"""

import json
import shutil
import tempfile
from pathlib import Path

import pytest
from physarum.v1 import job_pb2

from tests.e2e.support import GRID, Api, Stream, grid_result
from tests.harness import ROOT, Server, run_server_program

FIXTURE = ROOT / "tests" / "fixtures" / "in-flight-1"
FINE = {**GRID, "variables": [{"name": name, "min": 0, "max": 10**9} for name in "ab"]}


def cells(history):
    return [[value.integer for value in row.variables] for row in history]


@pytest.mark.parametrize("way", ["stream", "unary"])
def test_results_that_were_in_flight_count_and_none_is_paid_twice(server, api, way):
    expected = json.loads((FIXTURE / "expected.json").read_text())
    job = expected["job"]
    server.stop()
    shutil.rmtree(server.data_dir)
    shutil.copytree(FIXTURE, server.data_dir)
    server.start()
    results = [job_pb2.Result(**fields) for fields in expected["in_flight"]]

    if way == "stream":
        stream = Stream(api, job, held=[result.candidate_id for result in results])
        receipts = [stream.report(result).disposition for result in results]
        stream.close()
    else:
        receipts = [r.disposition for r in api.ReportResults(job_id=job, results=results).receipts]

    assert receipts == [job_pb2.DISPOSITION_RECORDED] * 3
    api.finish(job)
    assert cells(api.history(job)) == expected["undisturbed"]


def make_fixture(api, server):
    calm = api.create(FINE, max_evaluations=60)
    api.finish(calm)
    undisturbed = cells(api.history(calm))
    api.DeleteJob(job_id=calm)
    job = api.create(FINE, max_evaluations=60)
    for _ in range(4):
        api.report(job, *map(grid_result, api.lease(job, 8)))
    stream = Stream(api, job, capacity=4)
    results = [grid_result(stream.next("candidates")) for _ in range(4)]
    stream.report(results.pop(2))
    run_server_program("--data-dir", server.data_dir, "--back-up-to", FIXTURE, status=0)
    stream.close()
    in_flight = [{"candidate_id": r.candidate_id, "outputs": dict(r.outputs)} for r in results]
    expected = {"job": job, "in_flight": in_flight, "undisturbed": undisturbed}
    (FIXTURE / "expected.json").write_text(json.dumps(expected) + "\n")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        maker = Server(Path(scratch)).start()
        make_fixture(Api(maker), maker)
        maker.stop()
