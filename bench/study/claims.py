"""The paper's claims, each as a test of the eight algorithms that it compares."""

import pandas as pd

from bench.study.statistics import INDICATORS, Comparison
from bench.study.suite import PEERS

RESTARTING = ["pcas-mc", "pcas-lhs"]
NSGAS = ["nsga2", "nsga2-45", "nsga3"]


def verdict(holds: bool, evidence: str) -> str:
    return f"**{'holds' if holds else 'fails'}**: {evidence}"


def place_of(comparison: Comparison, algorithms: list[str]) -> int:
    """That of the best of them, from 1."""
    ranks = comparison.mean_ranks
    return int((ranks < ranks[algorithms].min()).sum()) + 1


def comes_first(comparison: Comparison) -> str:
    place = place_of(comparison, RESTARTING)
    return verdict(place == 1, f"place {place}")


def second_to_spea2(comparison: Comparison) -> str:
    place, spea2 = place_of(comparison, RESTARTING), place_of(comparison, ["spea2"])
    if place == 1:
        return f"**exceeded**: place 1, SPEA2 {spea2}"
    return verdict((spea2, place) == (1, 2), f"place {place}, SPEA2 {spea2}")


def beats_every_nsga(comparisons: dict[str, Comparison]) -> str:
    ahead = [
        INDICATORS[indicator]
        for indicator, comparison in comparisons.items()
        if place_of(comparison, RESTARTING) < place_of(comparison, NSGAS)
    ]
    return verdict(len(ahead) == len(comparisons), f"ahead on {', '.join(ahead) or 'none'}")


def helps(comparison: Comparison, algorithm: str, without: str) -> str:
    """A claim of benefit holds only if the difference is significant."""
    p = comparison.p_value(algorithm, without)
    wins, losses = comparison.wins(algorithm, without), comparison.wins(without, algorithm)
    evidence = f"p = {p:.1g}, better on {wins}, worse on {losses}"
    return verdict(comparison.is_ahead(algorithm, without), evidence)


def deep_valley_runs(runs: pd.DataFrame) -> pd.DataFrame:
    """Section 4.5 compares these four."""
    entrants = runs["algorithm"].isin(["pca-mc", *(set(PEERS) - {"nsga2-45"})])
    return runs[entrants & (runs["problem"] == "deep-valley")]


def second_in_deep_valley(runs: pd.DataFrame) -> str:
    comparisons = [Comparison(runs, name) for name in INDICATORS if name != "spread"]
    places = [(place_of(each, ["spea2"]), place_of(each, ["pca-mc"])) for each in comparisons]
    evidence = "places " + ", ".join(str(place) for _, place in places)
    return verdict(all(pair == (1, 2) for pair in places), evidence)


def first_in_deep_valley(runs: pd.DataFrame, higher_is_better: bool) -> str:
    place = place_of(Comparison(runs, "spread", higher_is_better), ["pca-mc"])
    return verdict(place == 1, f"place {place}")


def judge(comparisons: dict[str, Comparison]) -> dict[str, str]:
    """Each claim, and what the runs say of it."""
    igd_plus = comparisons["igd_plus"]
    valley = deep_valley_runs(igd_plus.runs)
    return {
        "First on IGD+": comes_first(igd_plus),
        "First on Spread": comes_first(comparisons["spread"]),
        "The same, if higher were better": comes_first(Comparison(igd_plus.runs, "spread", True)),
        "Second to SPEA2 on hypervolume": second_to_spea2(comparisons["hypervolume"]),
        "Second to SPEA2 on epsilon": second_to_spea2(comparisons["epsilon"]),
        "Ahead of each NSGA on every indicator": beats_every_nsga(comparisons),
        "Restarts help": helps(igd_plus, "pcas-lhs", "pca-lhs"),
        "Latin hypercube helps, with restarts": helps(igd_plus, "pcas-lhs", "pcas-mc"),
        "Latin hypercube helps, without": helps(igd_plus, "pca-lhs", "pca-mc"),
        "Deep valley: second to SPEA2 on IGD+, hypervolume, epsilon": second_in_deep_valley(valley),
        "Deep valley: first on Spread": first_in_deep_valley(valley, higher_is_better=False),
        "Deep valley: the same, if higher were better": first_in_deep_valley(valley, True),
    }
