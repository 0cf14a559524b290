"""A toy model of a heat sink. It answers a line with a line, so --persistent works too."""

import json
import math
import sys

CONDUCTIVITY = {"aluminium": 205.0, "copper": 390.0}  # W/(m K)
SIDE = 0.08  # of the square base, in metres
WATTS = 40.0
AMBIENT = 25.0


def temperature(fins: int, height: float, thickness: float, metal: str) -> float:
    height, thickness = height / 1000, thickness / 1000
    gap = (SIDE - fins * thickness) / (fins - 1)
    convection = 45 * math.tanh(gap / 0.004) ** 2  # Narrow channels choke the air.
    slenderness = height * math.sqrt(2 * convection / (CONDUCTIVITY[metal] * thickness))
    fin_efficiency = math.tanh(slenderness) / slenderness
    area = SIDE * (2 * fins * height * fin_efficiency + (fins - 1) * gap)
    return AMBIENT + WATTS / (convection * area)


for line in sys.stdin:
    print(json.dumps({"celsius": temperature(**json.loads(line))}), flush=True)
