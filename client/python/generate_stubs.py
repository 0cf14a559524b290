"""Generates physarum.v1. Usage: generate_stubs.py PROTO_ROOT SOURCE_ROOT"""

import shutil
import subprocess
import sys
from pathlib import Path


def generate(proto_root: Path, source: Path) -> None:
    stubs = source / "physarum" / "v1"
    shutil.rmtree(stubs, ignore_errors=True)
    stubs.mkdir(parents=True)
    protos = sorted(proto_root.glob("physarum/v1/*.proto"))
    outputs = [f"--{kind}_out={source}" for kind in ("python", "grpc_python")]
    outputs += [f"--{kind}_out=quiet:{source}" for kind in ("mypy", "mypy_grpc")]
    subprocess.run(
        [sys.executable, "-m", "grpc_tools.protoc", f"-I{proto_root}", *outputs, *protos],
        check=True,
    )
    (stubs / "__init__.py").write_text('"""Generated from proto/physarum/v1."""\n')


if __name__ == "__main__":
    generate(*map(Path, sys.argv[1:]))
