"""Generates physarum.v1 from the protos whenever the package is built."""

import shutil
import subprocess
import sys
from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface


class GenerateStubs(BuildHookInterface):
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        source = Path(self.root, "src")
        stubs = source / "physarum" / "v1"
        proto_root = Path(self.root, "..", "..", "proto").resolve()
        protos = sorted(proto_root.glob("physarum/v1/*.proto"))
        if not protos:
            if stubs.is_dir():  # A source distribution carries them ready-made.
                return
            raise FileNotFoundError(f"no protos in {proto_root}: build from a whole checkout")
        shutil.rmtree(stubs, ignore_errors=True)
        outputs = [f"--{kind}_out={source}" for kind in ("python", "grpc_python")]
        outputs += [f"--{kind}_out=quiet:{source}" for kind in ("mypy", "mypy_grpc")]
        subprocess.run(
            [sys.executable, "-m", "grpc_tools.protoc", f"-I{proto_root}", *outputs, *protos],
            check=True,
        )
        (stubs / "__init__.py").write_text('"""Generated from proto/physarum/v1."""\n')
