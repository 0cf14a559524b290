"""The fault run's black box. As a program, it answers one line of JSON with another."""

import json
import random
import sys
import time

PROBLEM = {
    "variables": [{"name": "x", "min": 0, "max": 40, "count": 3}],
    "objectives": [{"name": "near", "goal": "minimize"}, {"name": "far", "goal": "maximize"}],
    "constraints": [
        {"name": "total", "formula": "sum(x)", "max": 100},
        {"name": "gap", "min": -25},
    ],
}


def simulate(cell: dict[str, int]) -> dict[str, float | str]:
    """Gives every kind of outcome: feasible, past a bound, ruled out, and always failing."""
    a, b, c = cell["x_1"], cell["x_2"], cell["x_3"]
    if (a + 3 * b + 7 * c) % 29 == 0:
        return {"error": "the mesh did not converge"}
    if (5 * a + b + c) % 23 == 0:
        return {"infeasible": True}
    near = (a - 5) ** 2 + (b - 10) ** 2 + (c - 8) ** 2
    return {"near": near / 7, "far": a + 2 * b + c / 3, "gap": a - b}


def simulate_slowly(cell: dict[str, int]) -> dict[str, float | str]:
    """Takes long enough for kills to land inside it, and for results to overtake each other."""
    time.sleep(random.uniform(0, 0.02))
    return simulate(cell)


if __name__ == "__main__":
    for line in sys.stdin:
        print(json.dumps(simulate_slowly(json.loads(line))), flush=True)
