"""Checks the benchmarks against jMetal's, and the indicators against moocore's and jMetal's."""

import time

import moocore
import numpy as np

from bench.study.programs import Array, Program, jmetal, laboratory

TOLERANCE = 1e-9
CELLS = 1000

# Any other is named by its suite and number.
JMETAL_CLASSES = {
    "binh2": "Binh2",
    "constrex": "ConstrEx",
    "distance": "maf.MaF08",
    "fonseca": "Fonseca",
    "kursawe": "Kursawe",
    "osyczka2": "Osyczka2",
    "srinivas": "Srinivas",
    "tanaka": "Tanaka",
    "viennet2": "Viennet2",
    "viennet3": "Viennet3",
    "viennet4": "Viennet4",
    "water": "Water",
}


def peer_outputs(peer: Program, name: str, x: Array, objectives: int) -> Array:
    """Objectives, then constraints that hold at or above 0, less jMetal's two known slips."""
    if name == "deep-valley":  # jMetal lacks it.
        narrow, wide = (x[:, 1] - 0.2) / 0.004, (x[:, 1] - 0.6) / 0.4
        g = 2 - np.exp(-(narrow**2)) - 0.8 * np.exp(-(wide**2))
        return np.column_stack([x[:, 0], g / x[:, 0]])
    java_class = JMETAL_CLASSES.get(name, f"{name[:-1]}.{name.upper()}")
    outputs = peer.ask("evaluate", java_class, objectives, x.shape, x).reshape(len(x), -1)
    if name == "mop4":  # Its factor is 2 + g, where the published front needs 1 + g.
        outputs[:, 0] -= x[:, 0]
        outputs[:, 1] -= 1 - np.sqrt(x[:, 0]) * np.cos(2 * np.pi * x[:, 0]) ** 2
    if name == "water":  # Its sixth constraint multiplies by x1 x2, where the others divide.
        outputs[:, 10] += 0.417 * (x[:, 0] * x[:, 1] - 1 / (x[:, 0] * x[:, 1]))
    return outputs


def benchmark_error(lab: Program, peer: Program, name: str) -> float:
    objectives, _, *levels = lab.ask("select", name, 0).astype(int)
    cells = np.random.default_rng(1).integers(levels, size=(CELLS, len(levels)))
    cells = cells[cells.any(axis=1)]  # At its origin, jMetal's Tanaka is undefined.
    x = lab.ask("values", cells).reshape(cells.shape)
    ours = lab.ask("evaluate", cells).reshape(len(cells), -1)
    theirs = peer_outputs(peer, name, x, objectives)
    # jMetal scales some constraints, which is no disagreement if the factor is one positive number.
    factors = np.median(-ours[:, objectives:], axis=0) / np.median(theirs[:, objectives:], axis=0)
    theirs[:, objectives:] *= -np.abs(factors)
    return float((np.abs(ours - theirs) / np.abs(theirs).max(axis=0)).max())


def on_sphere(count: int, objectives: int, seed: int) -> Array:
    points = np.abs(np.random.default_rng(seed).normal(size=(count, objectives)))
    return np.asarray(points / np.linalg.norm(points, axis=1, keepdims=True))


def indicator_error(lab: Program, peer: Program, objectives: int, seed: int) -> float:
    front, reference = on_sphere(80, objectives, seed) * 1.05, on_sphere(300, objectives, seed + 99)
    if seed % 2:  # Ties and repeats, as on a grid.
        front, reference = front.round(1), reference.round(1)
    sets = (front.shape, front, reference.shape, reference)
    ours = lab.ask("distances", *sets)
    volume = lab.ask("hypervolume", 1.1, front.shape, front)[0]
    errors = [
        *(ours - peer.ask("distances", *sets)),
        ours[0] - moocore.epsilon_additive(front, reference),
        ours[1] - moocore.igd_plus(front, reference),
        volume - moocore.hypervolume(front, ref=[1.1] * objectives),
    ]
    return float(np.abs(errors).max())


def time_hypervolume(lab: Program, points: Array) -> str:
    ours, theirs = [], []
    for _ in range(3):
        volume, exact, error, seconds = lab.ask("hypervolume", 1.1, points.shape, points)
        ours.append(seconds)
        start = time.process_time()
        expected = moocore.hypervolume(points, ref=[1.1] * points.shape[1])
        theirs.append(time.process_time() - start)
    kind = "exact" if exact else f"estimate, standard error {error / volume:.0e}"
    return (
        f"{min(ours) * 1e3:9.2f} ms, {min(ours) / min(theirs):.2f} of moocore's time, "
        f"off by {abs(volume / expected - 1):.0e} ({kind})"
    )


def check() -> bool:
    """Prints the differences and the speed, and returns whether everything agrees."""
    with laboratory() as lab, jmetal() as peer:
        errors = {name: benchmark_error(lab, peer, name) for name in lab.words("benchmarks")}
        for objectives in range(2, 8):
            errors[f"indicators, {objectives} objectives"] = float(
                np.max([indicator_error(lab, peer, objectives, seed) for seed in range(10)])
            )
        for name, error in errors.items():
            print(f"{name:26} {error:.0e} {'agrees' if error <= TOLERANCE else 'DISAGREES'}")
        sizes = {2: (1000, 100_000), 3: (1000, 100_000), 4: (100, 1000, 10_000), 5: (1000,)}
        for objectives, counts in (sizes | {6: (300,), 8: (150,)}).items():
            for count in counts:
                convex = 1 - on_sphere(count, objectives, 2)
                for shape, points in (("concave", 1 - convex), ("convex", convex)):
                    timing = time_hypervolume(lab, points)
                    print(f"hypervolume, {objectives} objectives, {count:6} {shape:7} {timing}")
    return all(error <= TOLERANCE for error in errors.values())
