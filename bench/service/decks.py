"""What a templated evaluation costs, over running its command from a shell loop."""

import shutil
import statistics
import subprocess
import time
from pathlib import Path

from bench.released import ROOT

TARGET_MILLISECONDS = 5
EVALUATIONS = 300
OUTPUTS = ["gain", r"bandwidth=f3db\s*=\s*(\S+)", "power", "swing"]
COMMANDS = {
    "ngspice": "ngspice -b amp.cir",
    "cat": "cat amp.cir && echo gain=1 f3db=1 power=1 swing=3",
}


def physarum(verb: str, command: str, *flags: str) -> list[str]:
    deck = ["--template", "amp.cir.in", *(f"--read={rule}" for rule in OUTPUTS)]
    return ["physarum", verb, "amp.yaml", "--exec", command, *deck, *flags]


def milliseconds_each(command: list[str], directory: Path) -> float:
    began = time.perf_counter()
    subprocess.run(command, cwd=directory, check=True, capture_output=True)
    return 1000 * (time.perf_counter() - began) / EVALUATIONS


def report(directory: Path, repeats: int) -> bool:
    """Returns whether the target is met. Starting the server, and the search, count against it."""
    example = Path(shutil.copytree(ROOT / "examples" / "amplifier", directory / "amplifier"))
    one = physarum("try", COMMANDS["ngspice"], "--run-dir", "one")
    subprocess.run(one, cwd=example, check=True, capture_output=True)
    (filled,) = (example / "one").iterdir()
    print(f"Milliseconds for each of {EVALUATIONS} evaluations of the amplifier, one at a time")
    overheads = []
    for name, command in COMMANDS.items():
        loop = ["sh", "-c", f"for i in $(seq {EVALUATIONS}); do {command}; done"]
        for algorithm in "exhaustive", "adaptive":  # The first takes no time to propose.
            flags = ["--algorithm", algorithm, "--max-evaluations", str(EVALUATIONS)]
            solve = physarum("solve", command, *flags)
            pairs = [
                (milliseconds_each(loop, filled), milliseconds_each(solve, example))
                for _ in range(repeats)
            ]
            excess = sorted(ours - theirs for theirs, ours in pairs)
            overheads.append(statistics.median(excess))
            print(
                f"  {name:8}{algorithm:11}shell loop {statistics.median(p[0] for p in pairs):5.1f}"
                f", overhead {overheads[-1]:4.1f} ({excess[0]:.1f} to {excess[-1]:.1f})",
                flush=True,
            )
    return max(overheads) < TARGET_MILLISECONDS
