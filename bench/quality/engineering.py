"""Design problems with integer, stepped and categorical variables."""

import numpy as np
from pymoo.problems.multi.wrm import WRM

from bench.quality.problem import Cells, Outputs, Problem, Reals, on_grid, outputs


def gear_train() -> Problem:
    """Four tooth counts: the error in the ratio against the largest gear."""

    def function(x: Reals) -> Outputs:
        error = np.abs(6.931 - x[:, 2] * x[:, 3] / (x[:, 0] * x[:, 1]))
        return outputs([error, x.max(axis=1)], [error / 6.931 - 0.5])

    return on_grid(function, 12, 60, [49] * 4)


def pressure_vessel() -> Problem:
    """Cost against volume, with plates in sixteenths of an inch."""

    def function(x: Reals) -> Outputs:
        shell, head, radius, length = x.T
        cost = (
            0.6224 * shell * radius * length
            + 1.7781 * head * radius**2
            + 3.1661 * shell**2 * length
            + 19.84 * shell**2 * radius
        )
        volume = np.pi * radius**2 * (length + 4 * radius / 3)
        limits = [0.0193 * radius - shell, 0.00954 * radius - head, 1296000 - volume]
        return outputs([cost, -volume], limits)

    return on_grid(function, [0.0625, 0.0625, 10, 10], [6.25, 6.25, 200, 240], [100, 100, 191, 231])


def speed_reducer() -> Problem:
    """Golinski's gearbox: weight against shaft stress, under eleven constraints."""

    def function(x: Reals) -> Outputs:
        width, module, teeth, span1, span2, shaft1, shaft2 = x.T
        weight = (
            0.7854 * width * module**2 * (10 * teeth**2 / 3 + 14.933 * teeth - 43.0934)
            - 1.508 * width * (shaft1**2 + shaft2**2)
            + 7.477 * (shaft1**3 + shaft2**3)
            + 0.7854 * (span1 * shaft1**2 + span2 * shaft2**2)
        )
        pitch = module * teeth
        stress1 = np.sqrt((745 * span1 / pitch) ** 2 + 1.69e7) / (0.1 * shaft1**3)
        stress2 = np.sqrt((745 * span2 / pitch) ** 2 + 1.575e8) / (0.1 * shaft2**3)
        limits = [
            27 / (width * module * pitch) - 1,
            397.5 / (width * pitch**2) - 1,
            1.93 * span1**3 / (pitch * shaft1**4) - 1,
            1.93 * span2**3 / (pitch * shaft2**4) - 1,
            pitch / 40 - 1,
            width / module / 12 - 1,
            1 - width / module / 5,
            (1.5 * shaft1 + 1.9) / span1 - 1,
            (1.1 * shaft2 + 1.9) / span2 - 1,
            stress1 / 1300 - 1,
            stress2 / 1100 - 1,
        ]
        return outputs([weight, stress1], limits)

    low, high = [2.6, 0.7, 17, 7.3, 7.3, 2.9, 5], [3.6, 0.8, 28, 8.3, 8.3, 3.9, 5.5]
    return on_grid(function, low, high, [101, 101, 12, 101, 101, 101, 101])


def water_planning() -> Problem:
    """Storm drainage: five costs, and the summed violation of its limits as a sixth objective."""
    source = WRM()

    def function(x: Reals) -> Outputs:
        costs, limits = source.evaluate(x, return_values_of=["F", "G"])
        return outputs([*costs.T, np.maximum(limits, 0).sum(axis=1)])

    return on_grid(function, source.xl, source.xu, [101] * 3)


def stepped_beam() -> Problem:
    """A cantilever of five segments, each with a material, a section shape and a depth."""
    density = np.array([7.8, 2.7, 4.5, 1.6, 8.5, 1.8])
    modulus = np.array([210, 70, 115, 140, 100, 45])
    price = np.array([1, 3, 20, 35, 6, 5])
    strength = np.array([350, 240, 850, 600, 200, 160])
    area_factor = np.array([0.5, 0.18, 0.78, 0.26])
    inertia_factor = np.array([0.042, 0.026, 0.049, 0.031])
    forming = np.array([1, 2.2, 0.9, 1.5])
    arm = np.arange(5, 0, -1)

    def evaluate(cells: Cells) -> Outputs:
        material, shape, depth = cells[:, :5], cells[:, 5:10], 2 + 0.25 * cells[:, 10:]
        mass = density[material] * area_factor[shape] * depth**2
        inertia = inertia_factor[shape] * depth**4
        joints = (material[:, 1:] != material[:, :-1]).sum(axis=1)
        cost = (mass * price[material] * forming[shape]).sum(axis=1) + 40 * joints
        deflection = ((arm**3 - (arm - 1) ** 3) / (modulus[material] * inertia)).sum(axis=1)
        load = (150 * arm * depth / inertia / strength[material]).max(axis=1)
        return outputs([mass.sum(axis=1), cost, deflection], [load - 1, deflection - 0.1])

    return Problem([6] * 5 + [4] * 5 + [41] * 5, evaluate, unordered=range(10))


def redundancy() -> Problem:
    """Eight subsystems in series, each with a kind of part and a number of spares."""
    random = np.random.default_rng(8)
    failure = random.uniform(0.02, 0.3, (8, 5))
    price = random.uniform(0.6, 1.6, (8, 5)) / np.sqrt(failure)
    weight = random.uniform(2, 9, (8, 5))
    stage = np.arange(8)

    def evaluate(cells: Cells) -> Outputs:
        kind, count = cells[:, :8], 1 + cells[:, 8:]
        risk = 1 - (1 - failure[stage, kind] ** count).prod(axis=1)
        return outputs(
            [np.log10(risk), (price[stage, kind] * count).sum(axis=1)],
            [(weight[stage, kind] * count).sum(axis=1) - 140],
        )

    return Problem([5] * 8 + [6] * 8, evaluate, unordered=range(8))
