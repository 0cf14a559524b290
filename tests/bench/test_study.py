"""The study's bookkeeping and statistics, on made-up runs whose verdicts are known."""

import numpy as np
import pandas as pd
import pytest

from bench.study.runs import Ledger
from bench.study.suite import PEERS, PUBLISHED, Instance


def test_a_ledger_resumes_after_an_interrupted_write(tmp_path):
    zdt1 = Instance("zdt1", 0, 3, 2)
    Ledger(tmp_path, "a").add(zdt1, 100, 1, {"cells": 7})
    with (tmp_path / "a.jsonl").open("a") as file:
        file.write('{"name": "zdt1", "st')
    Ledger(tmp_path, "a").add(zdt1, 100, 2, {"cells": 8})
    ledger = Ledger(tmp_path, "a")
    assert [ledger.find(zdt1, 100, seed)["cells"] for seed in (1, 2)] == [7, 8]
    assert ledger.find(zdt1, 200, 1) is None
    assert ledger.find(Instance("zdt1", 0.1, 3, 2), 100, 1) is None


def verdicts(order):
    """With the algorithms clearly in this order, best first, on every problem and indicator."""
    pytest.importorskip("scikit_posthocs", reason="only `./dev bench` installs it")
    from bench.study.claims import judge
    from bench.study.statistics import INDICATORS, Comparison

    noise = np.random.default_rng(1)
    runs = pd.DataFrame(
        {"problem": problem, "algorithm": algorithm, "igd_plus": place + noise.random()}
        for problem in ["deep-valley", *"abcdefghijklmno"]
        for place, algorithm in enumerate(order)
        for _ in range(8)
    )
    runs = runs.assign(epsilon=runs.igd_plus, spread=runs.igd_plus, hypervolume=-runs.igd_plus)
    judged = judge({indicator: Comparison(runs, indicator) for indicator in INDICATORS})
    return {claim for claim, verdict in judged.items() if verdict.startswith("**holds")}


def test_claims_hold_only_where_the_order_bears_them_out():
    assert verdicts([*PEERS, *PUBLISHED]) == {
        "The same, if higher were better",
        "Deep valley: the same, if higher were better",
    }
    order = ["spea2", "pcas-lhs", "pcas-mc", "pca-mc", "nsga2", "nsga2-45", "nsga3", "pca-lhs"]
    assert verdicts(order) == {
        "Second to SPEA2 on hypervolume",
        "Second to SPEA2 on epsilon",
        "Ahead of each NSGA on every indicator",
        "Restarts help",
        "Deep valley: second to SPEA2 on IGD+, hypervolume, epsilon",
    }
