"""The grids and budgets of the study."""

from dataclasses import dataclass

from bench.study.programs import Program

PUBLISHED = ("pca-mc", "pca-lhs", "pcas-mc", "pcas-lhs")
PEERS = ("nsga2", "nsga2-45", "nsga3", "spea2")

# The published algorithm walks one cell at a time and pays for 2(2^n - 1) neighbours a step, so
# past three variables it gets coarser grids. DTLZ4 keeps 0.01, or x^100 would leave it no front.
COARSE_STEPS = {
    **dict.fromkeys(("dtlz1", "dtlz2", "dtlz3", "dtlz6", "glt5", "glt6", "mop6", "mop7"), 0.05),
    **dict.fromkeys(("dtlz5", "dtlz7"), 0.1),
    "osyczka2": 0.5,
}

# A fifth of a two-variable grid, and twice that for the larger ones.
PLANE_BUDGET = 2000
SPACE_BUDGET = 4000


@dataclass(frozen=True)
class Instance:
    name: str
    step: float  # 0 for the benchmark's default.
    variables: int
    objectives: int

    @property
    def budget(self) -> int:
        return PLANE_BUDGET if self.variables == 2 else SPACE_BUDGET

    def select(self, lab: Program) -> None:
        lab.ask("select", self.name, self.step)


def instances(lab: Program) -> list[Instance]:
    found = []
    for name in lab.words("benchmarks"):
        step = COARSE_STEPS.get(name, 0)
        objectives, _, *levels = lab.ask("select", name, step)
        found.append(Instance(name, step, len(levels), int(objectives)))
    return found
