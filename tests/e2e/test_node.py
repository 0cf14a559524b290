import csv
import math
import subprocess
from pathlib import Path

import pytest

EXAMPLE = Path(__file__).parents[2] / "examples" / "node"


@pytest.mark.skipif(not (EXAMPLE / "node_modules").is_dir(), reason="run npm ci in examples/node")
def test_node_worker_finds_the_true_front(server):
    command = ["node", EXAMPLE / "worker.js", server.address]
    output = subprocess.run(command, stdout=subprocess.PIPE, text=True, check=True, timeout=60)

    cans = {
        (r, h): (2 * math.pi * r * (r + h), -math.pi * r * r * h)
        for r in (half / 2 for half in range(4, 13))
        for h in range(5, 16)
    }
    front = {
        can
        for can, y in cans.items()
        if not any(z != y and z[0] <= y[0] and z[1] <= y[1] for z in cans.values())
    }
    rows = csv.DictReader(output.stdout.splitlines())
    assert {(float(row["radius"]), int(row["height"])) for row in rows} == front
