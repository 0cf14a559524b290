"""A small black box whose true front is found by brute force."""

import itertools
import json
import re
import time

SAMPLED = {
    "variables": [{"name": "x", "min": 0, "max": 7}, {"name": "y", "min": 0, "max": 7}],
    "objectives": [{"name": "cost", "goal": "minimize"}, {"name": "gain", "goal": "maximize"}],
}
PROBLEM = {**SAMPLED, "search": {"algorithm": "exhaustive"}}
CELLS = list(itertools.product(range(8), repeat=2))


def evaluate(cell):
    x, y = cell["x"], cell["y"]
    return {"cost": x * x + 3 * y, "gain": 5 * x + y * (9 - y)}


def hang(seconds=60):
    """In slices, since Python misses a signal that comes just as a sleep begins until it ends."""
    for _ in range(20 * seconds):
        time.sleep(0.05)


def true_front(cells=CELLS):
    points = {(x, y): evaluate({"x": x, "y": y}) for x, y in cells}
    return {
        cell
        for cell, a in points.items()
        if not any(
            a != b and b["cost"] <= a["cost"] and b["gain"] >= a["gain"] for b in points.values()
        )
    }


def cells_of(rows):
    return {(row["x"], row["y"]) for row in rows}


def data_of(path):
    page = path.read_text(encoding="utf-8")
    data = json.JSONDecoder().raw_decode(page, re.search('id="data">', page).end())[0]
    run = data.pop("run", {"progress": {}, "problem": None})  # A bare front has none.
    return data | run["progress"] | {"size": len(data["table"]["front"]), "problem": run["problem"]}
