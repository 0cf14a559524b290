import os
import shutil
import subprocess
import sys
import tomllib
import zipfile
from pathlib import Path

from physarum.v1 import optimizer_pb2, optimizer_pb2_grpc

PACKAGE = Path(__file__).parents[2] / "client" / "python"


def test_the_declared_minimums_are_those_that_the_stubs_demand():
    declared = tomllib.loads((PACKAGE / "pyproject.toml").read_text())["project"]["dependencies"]
    header = Path(optimizer_pb2.__file__).read_text().partition("Protobuf Python Version: ")[2]

    assert f"grpcio>={optimizer_pb2_grpc.GRPC_GENERATED_VERSION}" in declared
    assert f"protobuf>={header.split()[0]}" in declared


def test_a_wheel_has_its_stubs_and_says_how_to_get_a_server(tmp_path):
    checkout = tmp_path / "checkout"
    unbuilt = shutil.ignore_patterns("v1", "__pycache__")
    shutil.copytree(PACKAGE, checkout / "client" / "python", ignore=unbuilt)
    shutil.copytree(PACKAGE.parents[1] / "proto", checkout / "proto")
    build = [sys.executable, "-m", "pip", "wheel", "--quiet", "--no-deps", "./client/python"]
    subprocess.run(build, cwd=checkout, check=True)
    (wheel,) = checkout.glob("*.whl")
    with zipfile.ZipFile(wheel) as archive:
        assert {"physarum/py.typed", "physarum/v1/job_pb2.pyi"} <= set(archive.namelist())
        archive.extractall(tmp_path / "site")

    def start_client(**environment):
        command = [sys.executable, "-c", "import physarum; print(physarum.Client().jobs())"]
        environment |= {"PYTHONPATH": str(tmp_path / "site"), "PATH": str(tmp_path)}
        return subprocess.run(command, env=environment, capture_output=True, text=True)

    assert "Run `./dev build`" in start_client().stderr
    assert start_client(PHYSARUMD=os.environ["PHYSARUMD"]).stdout == "[]\n"
