"""Release 1's programs, built from git history, to measure beside today's and to upgrade from."""

import io
import os
import subprocess
import sys
import tarfile
from pathlib import Path

COMMIT = "f7645dc"
ROOT = Path(__file__).resolve().parent.parent


def release_1_binaries() -> Path:
    """The folder of its physarum and physarumd. $PHYSARUM_RELEASE_1_BIN names one that is built."""
    if built := os.environ.get("PHYSARUM_RELEASE_1_BIN"):
        return Path(built)
    source = ROOT / "build" / "release-1-source"
    binaries = source / "build" / "bin"
    if not (binaries / "physarum").exists():
        print("Building release 1.", file=sys.stderr)
        archive = subprocess.run(
            ["git", "archive", COMMIT], cwd=ROOT, capture_output=True, check=True
        )
        with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as files:
            files.extractall(source, filter="data")
        subprocess.run([source / "dev", "build"], check=True)
    return binaries
