"""The peer: SciPy's HiGHS, which proves a whole front by the epsilon-constraint method."""

import time

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, milp

from bench.constraints.instances import Front, Instance

INFEASIBLE = 2


def exact_front(instance: Instance) -> tuple[Front, float]:
    """Also returns the processor seconds that it took."""
    began = time.process_time()
    bound = instance.bound
    rows = LinearConstraint(
        instance.matrix,
        bound.get("equals", bound.get("min", -np.inf)),
        bound.get("equals", bound.get("max", np.inf)),
    )
    first, second = instance.costs
    second_by_first: dict[int, int] = {}  # A later tie in the first objective is a better point.
    ceiling = np.inf
    while True:
        solved = milp(
            first,
            constraints=[rows, LinearConstraint(second, ub=ceiling)],
            integrality=np.ones_like(first),
            bounds=Bounds(0, 1),
            options={"mip_rel_gap": 0},
        )
        if solved.status == INFEASIBLE:
            return set(second_by_first.items()), time.process_time() - began
        x = np.rint(solved.x).astype(np.int64)
        second_by_first[int(first @ x)] = int(second @ x)
        ceiling = second @ x - 0.5
