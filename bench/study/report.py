"""Writes the study's tables and plots."""

from pathlib import Path

import pandas as pd

from bench.study import claims, pictures
from bench.study.statistics import INDICATORS, Comparison, Scoring
from bench.study.suite import PEERS, PUBLISHED


def markdown(title: str, table: pd.DataFrame) -> str:
    rows = [["", *table.columns], ["---"] * (len(table.columns) + 1), *table.itertuples()]
    lines = ["| " + " | ".join(map(str, row)) + " |" for row in rows]
    return "\n".join([f"## {title}", "", *lines, ""])


def compare(runs: pd.DataFrame) -> dict[str, Comparison]:
    return {indicator: Comparison(runs, indicator) for indicator in INDICATORS}


def rank_table(comparisons: dict[str, Comparison]) -> pd.DataFrame:
    order = comparisons["igd_plus"].mean_ranks.index
    columns = {}
    for indicator, comparison in comparisons.items():
        leader = comparison.mean_ranks.index[0]
        columns[INDICATORS[indicator]] = [
            f"{comparison.mean_ranks[name]:.2f}{'*' if comparison.is_ahead(leader, name) else ''}"
            for name in order
        ] + [f"{comparison.friedman:.0e}"]
    return pd.DataFrame(columns, index=[*order, "Friedman's p"])


def summary(comparison: Comparison) -> pd.DataFrame:
    """Median (interquartile range), by problem and algorithm."""
    spread = comparison.quantile(0.75) - comparison.quantile(0.25)
    return comparison.medians.map("{:.3g}".format) + spread.map(" ({:.2g})".format)


def duels(comparisons: dict[str, Comparison]) -> pd.DataFrame:
    return pd.DataFrame(
        {
            INDICATORS[indicator]: {
                rival: f"{each.wins('adaptive', rival)} / {each.wins(rival, 'adaptive')}"
                for rival in (*PEERS, *PUBLISHED)
            }
            for indicator, each in comparisons.items()
        }
    )


def write_details(comparisons: dict[str, Comparison], directory: Path) -> None:
    directory.mkdir(parents=True, exist_ok=True)
    for indicator, comparison in comparisons.items():
        table = summary(comparison).assign(kruskal_wallis_p=pd.Series(comparison.kruskal_wallis))
        table.to_csv(directory / f"{indicator}-medians.csv")
        comparison.pairs.to_csv(directory / f"{indicator}-dunn-by-problem.csv", index=False)
        comparison.dunn_across_problems.to_csv(directory / f"{indicator}-dunn.csv")
        pictures.box_plots(comparison.runs, indicator, directory / f"{indicator}.png")


def write_report(tables: dict[Scoring, pd.DataFrame], directory: Path) -> str:
    """Returns the text of report.md. The details of each scoring go in a folder of its name."""
    verdicts, sections = {}, []
    for scoring, runs in tables.items():
        # The claims are about the paper's eight, whose ranks a ninth would shift.
        eight, nine = compare(runs[runs["algorithm"] != "adaptive"]), compare(runs)
        verdicts[scoring.name] = claims.judge(eight)
        valley = compare(runs[runs["problem"] == "deep-valley"])
        valley_table = {INDICATORS[name]: summary(each).iloc[0] for name, each in valley.items()}
        sections += [
            f"# {scoring.name}: {scoring.title}\n",
            markdown("Mean ranks (* is significantly behind the leader)", rank_table(eight)),
            markdown("Mean ranks with adaptive", rank_table(nine)),
            markdown("Problems on which adaptive is significantly better / worse", duels(nine)),
            markdown("Deep valley: median (interquartile range)", pd.DataFrame(valley_table)),
        ]
        write_details(nine, directory / scoring.name)
    text = "\n".join([markdown("The paper's claims", pd.DataFrame(verdicts)), *sections])
    (directory / "report.md").write_text(text)
    return text
