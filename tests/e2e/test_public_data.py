"""Published instances and measured tables, against their known fronts."""

from tests.e2e.support import non_dominated
from tests.harness import read_csv, shared_data, wait_until


def test_enumeration_gives_a_knapsacks_published_front(cli):
    lines = shared_data("mobkp/3D_20_1.in").read_text().splitlines()
    numbers = [tuple(map(int, line.split())) for line in lines]
    weights, *profits = zip(*numbers[2:22], strict=True)
    problem = {
        "variables": [{"name": "take", "min": 0, "max": 1, "count": 20}],
        "data": {"weight": weights, "profit": profits},
        "objectives": [
            {"name": f"p{i}", "goal": "maximize", "formula": f"dot(profit[{i}], take)"}
            for i in (1, 2, 3)
        ],
        "constraints": [{"name": "load", "formula": "dot(weight, take)", "max": numbers[1][0]}],
    }
    rows = cli.rows("solve", cli.file(problem), "--algorithm", "exhaustive")
    assert len(rows) == 69
    assert {(int(r["p1"]), int(r["p2"]), int(r["p3"])) for r in rows} == set(numbers[23:])


def test_a_table_look_up_on_a_shared_server_while_another_client_watches(cli, server, api):
    path = shared_data("moot/SS-E.csv")
    table = read_csv(path.read_text())
    knobs = ["Max_spout", "Spliters", "Counters"]
    problem = {
        "variables": [
            {"name": k, "values": sorted({float(row[k]) for row in table})} for k in knobs
        ],
        "objectives": [{"name": "Throughput+", "goal": "maximize"}, {"name": "Latency-"}],
    }
    cli.file(
        r"""
        IFS=':,}' read -r _ counters _ spout _ splitters _
        awk -F, -v a="$spout" -v b="$splitters" -v c="$counters" '
            NR > 1 && $1 == a + 0 && $2 == b + 0 && $3 == c + 0 {
                printf "{\"Throughput+\": %s, \"Latency-\": %s}\n", $4, $5 }' "$1"
        """,
        "look-up.sh",
    )
    job = cli.submit(server, problem, "--algorithm", "exhaustive")
    watcher = cli.start("watch", job, "--server", server.address)
    worker = cli.start(
        "work", job, "--server", server.address, "--exec", f"sh look-up.sh '{path}'", "--jobs", 2
    )
    wait_until(lambda: api.job(job).progress.evaluations > 0)
    cli.finish(worker)

    def point(row):
        return -float(row["Throughput+"]), float(row["Latency-"])

    front = set(map(point, read_csv(cli.finish(watcher).stdout)))
    assert len(front) == 16
    assert front == non_dominated(map(point, table))
