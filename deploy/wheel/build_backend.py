"""scikit-build-core, with advice on what to install when a build fails."""

import subprocess
import sys
from pathlib import Path
from typing import Any

from scikit_build_core import build
from scikit_build_core.build import (
    build_sdist,
    get_requires_for_build_sdist,
    get_requires_for_build_wheel,
    prepare_metadata_for_build_wheel,
)

__all__ = [
    "build_sdist",
    "build_wheel",
    "get_requires_for_build_sdist",
    "get_requires_for_build_wheel",
    "prepare_metadata_for_build_wheel",
]


def build_wheel(*arguments: Any, **options: Any) -> str:
    try:
        return build.build_wheel(*arguments, **options)
    except SystemExit:
        command = ["bash", str(Path(__file__).parents[2] / "dev"), "missing"]
        if missing := subprocess.run(command, capture_output=True, text=True).stdout.strip():
            print(
                "\nPhysarum's build needs system packages. On Debian or Ubuntu, run\n\n"
                f"    sudo apt-get install {missing}\n\n"
                "and try again. Elsewhere install their equivalents, or the manylinux wheel.",
                file=sys.stderr,
            )
        raise
