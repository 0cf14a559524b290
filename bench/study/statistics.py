"""The paper's statistics, over one way of scoring the runs."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import pandas as pd
import scikit_posthocs
from scipy import stats

from bench.study.runs import GENEROSITY, GENEROUS_RUNS, Ledger
from bench.study.suite import PEERS, PUBLISHED, Instance

SIGNIFICANCE = 0.05
INDICATORS = {
    "igd_plus": "IGD+",
    "hypervolume": "hypervolume",
    "epsilon": "epsilon",
    "spread": "Spread",
}


@dataclass(frozen=True)
class Scoring:
    name: str
    title: str
    peers_by: str = "population"
    published_budgets: int = 1
    most_runs: int | None = None


CUSTOMARY = Scoring("customary", "Equal budgets, peers by final population")
EQUAL = Scoring("equal", "Equal budgets, peers by all they evaluated", peers_by="evaluated")
GENEROUS = Scoring(
    "generous",
    f"Published variants at {GENEROSITY} times the budget, peers by final population",
    published_budgets=GENEROSITY,
    most_runs=GENEROUS_RUNS,
)
SCORINGS = (CUSTOMARY, EQUAL, GENEROUS)


def tabulate(
    ledgers: dict[str, Ledger], suite: Sequence[Instance], seeds: range, scoring: Scoring
) -> pd.DataFrame:
    """One row for each run."""
    rows = []
    for instance in suite:
        for algorithm, ledger in ledgers.items():
            budget = instance.budget * (scoring.published_budgets if algorithm in PUBLISHED else 1)
            for seed in seeds[: scoring.most_runs]:
                record = ledger.find(instance, budget, seed)
                assert record, f"{algorithm} lacks run {seed} of {instance.name}"
                scores = record[scoring.peers_by if algorithm in PEERS else "evaluated"]
                labels = {"problem": instance.name, "algorithm": algorithm}
                rows.append(labels | {"cells": record["cells"]} | scores)
    # Equal fronts must tie, whatever order their sums were taken in.
    return pd.DataFrame(rows).round(12)


class Comparison:
    """Some algorithms on one indicator."""

    def __init__(self, runs: pd.DataFrame, indicator: str, higher_is_better: bool = False) -> None:
        self.runs = runs
        self.indicator = indicator
        self.higher_is_better = higher_is_better or indicator == "hypervolume"

    def quantile(self, share: float) -> pd.DataFrame:
        """By problem and algorithm."""
        groups = self.runs.groupby(["problem", "algorithm"], sort=False)[self.indicator]
        return groups.quantile(share).unstack(sort=False)

    @cached_property
    def medians(self) -> pd.DataFrame:
        return self.quantile(0.5)

    @cached_property
    def mean_ranks(self) -> pd.Series:
        """Of the medians, across problems. Best first."""
        ranks = self.medians.rank(axis=1, ascending=not self.higher_is_better)
        return ranks.mean().sort_values(kind="stable")

    @cached_property
    def friedman(self) -> float:
        return float(stats.friedmanchisquare(*self.medians.to_numpy().T).pvalue)

    @cached_property
    def dunn_across_problems(self) -> pd.DataFrame:
        """Siegel and Castellan's name for Dunn's test on Friedman's ranks."""
        p = scikit_posthocs.posthoc_siegel_friedman(self.medians, p_adjust="bonferroni")
        return pd.DataFrame(p)

    def p_value(self, algorithm: str, rival: str) -> float:
        return float(self.dunn_across_problems[algorithm][rival])

    @cached_property
    def kruskal_wallis(self) -> dict[str, float]:
        """By problem. It is 1 where every run ties."""
        found = {}
        for problem, runs in self.runs.groupby("problem", sort=False):
            samples = [sample for _, sample in runs.groupby("algorithm")[self.indicator]]
            all_tie = runs[self.indicator].nunique() == 1
            found[str(problem)] = 1.0 if all_tie else float(stats.kruskal(*samples).pvalue)
        return found

    @cached_property
    def pairs(self) -> pd.DataFrame:
        """Dunn's test of each ordered pair, on each problem where Kruskal-Wallis rejects."""
        rows = []
        for problem, runs in self.runs.groupby("problem", sort=False):
            if self.kruskal_wallis[str(problem)] >= SIGNIFICANCE:
                continue
            p = scikit_posthocs.posthoc_dunn(runs, self.indicator, "algorithm", "bonferroni")
            ranks = runs[self.indicator].rank(ascending=not self.higher_is_better)
            mean = ranks.groupby(runs["algorithm"]).mean()
            rows += [
                (problem, better, worse, p.loc[better, worse])
                for better in mean.index
                for worse in mean.index[mean > mean[better]]
            ]
        return pd.DataFrame(rows, columns=["problem", "better", "worse", "p"])

    def wins(self, algorithm: str, rival: str) -> int:
        """On how many problems it is significantly better."""
        pairs = self.pairs
        won = (pairs["better"] == algorithm) & (pairs["worse"] == rival)
        return int((won & (pairs["p"] < SIGNIFICANCE)).sum())

    def is_ahead(self, algorithm: str, rival: str) -> bool:
        """Whether it is significantly better across the problems."""
        p = max(self.friedman, self.p_value(algorithm, rival))
        return bool(self.mean_ranks[algorithm] < self.mean_ranks[rival] and p < SIGNIFICANCE)
