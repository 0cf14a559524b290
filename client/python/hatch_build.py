"""Generates physarum.v1 from the protos whenever the package is built."""

import subprocess
import sys
from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface


class GenerateStubs(BuildHookInterface):
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        source = Path(self.root, "src")
        proto_root = Path(self.root, "..", "..", "proto").resolve()
        if any(proto_root.glob("physarum/v1/*.proto")):
            generator = Path(self.root, "generate_stubs.py")
            subprocess.run([sys.executable, generator, proto_root, source], check=True)
        elif not (source / "physarum" / "v1").is_dir():  # A source distribution carries them.
            raise FileNotFoundError(f"no protos in {proto_root}: build from a whole checkout")
