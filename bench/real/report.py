"""Each contender's regret over that of the best peer, as Markdown tables."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from bench import scoring
from bench.quality.problem import Reals
from bench.real.contenders.peers import PEERS

Runs = Sequence[Sequence[float]]  # For each seed, the hypervolumes at the checkpoints.

OPTIMISERS = list(dict.fromkeys(peer.optimiser for peer in PEERS.values()))


@dataclass(frozen=True)
class Standing:
    """One problem's regrets at the checkpoints, for the contenders that have runs on it."""

    problem: str
    regrets: dict[str, Reals]
    seeds: dict[str, int]  # For each setting of a peer.
    best_share: float  # The largest of any run's hypervolumes, over the best known.

    @classmethod
    def of(cls, problem: str, runs: Mapping[str, Runs], best_hypervolume: float) -> Self:
        """`runs` is by the name of a peer, or of a way to run Physarum."""
        present = {name: seeds for name, seeds in runs.items() if seeds}
        regrets: dict[str, Reals] = {}
        for name, seeds in present.items():
            contender = PEERS[name].optimiser if name in PEERS else name
            regret = scoring.regret(seeds, best_hypervolume)
            regrets[contender] = np.minimum(regret, regrets.get(contender, np.inf))
        largest = max((np.max(seeds) for seeds in present.values()), default=0)
        counts = {name: len(seeds) for name, seeds in present.items()}
        return cls(problem, regrets, counts, largest / best_hypervolume)

    @property
    def peers(self) -> list[str]:
        return [name for name in OPTIMISERS if name in self.regrets]

    def ratio(self, contender: str) -> Reals:
        """The best peer is chosen anew at each checkpoint."""
        best: Reals = np.min([self.regrets[peer] for peer in self.peers], axis=0)
        return self.regrets[contender] / best


def table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    return "".join(f"| {' | '.join(row)} |\n" for row in (header, ["---"] * len(header), *rows))


def summary(standings: Sequence[Standing], products: Sequence[str]) -> str:
    """Geometric means, each over the problems on which that contender has runs."""
    rows = []
    for contender in [*products, *OPTIMISERS]:
        ratios = {s.problem: s.ratio(contender) for s in standings if contender in s.regrets}
        if not ratios:
            continue
        worst = max(ratios, key=lambda problem: ratios[problem].max())
        when = scoring.CHECKPOINTS[ratios[worst].argmax()]
        means = [f"{mean:.2f}" for mean in scoring.geometric_mean(list(ratios.values()))]
        rows.append(
            [contender, str(len(ratios)), *means, f"{ratios[worst].max():.1f}, {worst} at {when}"]
        )
    return table(["contender", "problems", *map(str, scoring.CHECKPOINTS), "worst"], rows)


def by_problem(standings: Sequence[Standing], products: Sequence[str]) -> str:
    """Physarum's ratios at each checkpoint, and each peer's own regret at the last."""
    rows = [
        [
            s.problem,
            *(", ".join(f"{ratio:.2f}" for ratio in s.ratio(name)) for name in products),
            *(f"{s.regrets[name][-1]:.3f}" if name in s.regrets else "" for name in OPTIMISERS),
        ]
        for s in standings
    ]
    return table(["problem", *products, *OPTIMISERS], rows)


def seed_counts(standings: Sequence[Standing], products: Sequence[str]) -> str:
    rows = []
    for name in [*products, *PEERS]:
        counts = [s.seeds[name] for s in standings if name in s.seeds]
        phrases = [f"{n} on {counts.count(n)}" for n in sorted(set(counts), reverse=True)]
        rows.append([name, ", ".join(phrases) or "none"])
    return table(["setting", "seeds, on how many problems"], rows)
