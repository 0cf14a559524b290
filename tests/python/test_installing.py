import os
import re
import shutil
import subprocess
import sys
import tomllib
import zipfile
from pathlib import Path

import pytest
from physarum.v1 import optimizer_pb2, optimizer_pb2_grpc

PACKAGE = Path(__file__).parents[2] / "client" / "python"
FORMULAS = {
    "variables": [{"name": "x", "min": 0, "max": 3}],
    "objectives": [{"name": "f", "formula": "x"}],
}


def test_the_declared_minimums_are_those_that_the_stubs_demand():
    declared = tomllib.loads((PACKAGE / "pyproject.toml").read_text())["project"]["dependencies"]
    header = Path(optimizer_pb2.__file__).read_text().partition("Protobuf Python Version: ")[2]

    assert f"grpcio>={optimizer_pb2_grpc.GRPC_GENERATED_VERSION}" in declared
    assert f"protobuf>={header.split()[0]}" in declared


@pytest.fixture(scope="module")
def client_wheel(tmp_path_factory):
    checkout = tmp_path_factory.mktemp("checkout")
    unbuilt = shutil.ignore_patterns("v1", "__pycache__")
    shutil.copytree(PACKAGE, checkout / "client" / "python", ignore=unbuilt)
    shutil.copytree(PACKAGE.parents[1] / "proto", checkout / "proto")
    build = [sys.executable, "-m", "pip", "wheel", "--quiet", "--no-deps", "./client/python"]
    subprocess.run(build, cwd=checkout, check=True)
    (wheel,) = checkout.glob("*.whl")
    return wheel


@pytest.fixture
def run_installed(client_wheel, tmp_path):
    """Runs code on the client alone, unpacked in `site`, with only `on-path` on PATH."""
    with zipfile.ZipFile(client_wheel) as archive:
        archive.extractall(tmp_path / "site")

    def run(code, **environment):
        command = [sys.executable, "-c", f"import physarum; print({code})"]
        environment |= {"PYTHONPATH": str(tmp_path / "site"), "PATH": str(tmp_path / "on-path")}
        return subprocess.run(
            command, cwd=tmp_path, env=environment, capture_output=True, text=True
        )

    return run


def test_the_client_s_wheel_has_its_stubs(client_wheel):
    with zipfile.ZipFile(client_wheel) as archive:
        assert {"physarum/py.typed", "physarum/v1/job_pb2.pyi"} <= set(archive.namelist())


def test_the_client_alone_says_what_to_install(run_installed, server):
    jobs = "physarum.Client().jobs()"
    report = f"physarum.solve({FORMULAS}, server={server.address!r}).report().name"

    assert re.search("cannot find physarumd.*manylinux", run_installed(jobs).stderr)
    assert re.search("cannot find the physarum command.*manylinux", run_installed(report).stderr)
    assert run_installed(jobs, PHYSARUMD=os.environ["PHYSARUMD"]).stdout == "[]\n"
    assert run_installed(report, PHYSARUMD=os.environ["PHYSARUMD"]).stdout == "report.html\n"


def test_the_package_s_own_server_comes_before_one_on_path(run_installed, binaries, tmp_path):
    for folder, program in ("bin", binaries / "physarumd"), ("on-path", shutil.which("false")):
        (tmp_path / folder).mkdir()
        (tmp_path / folder / "physarumd").symlink_to(program)
    assert "exited with status 1" in run_installed("physarum.Client().jobs()").stderr

    (record,) = tmp_path.glob("site/*.dist-info/RECORD")
    record.write_text(record.read_text() + "../bin/physarumd,,\n")

    assert run_installed("physarum.Client().jobs()").stdout == "[]\n"


def test_the_readme_s_python_tunes_a_model(tmp_path, monkeypatch):
    readme = (PACKAGE.parents[1] / "README.md").read_text()
    (code,) = re.findall(r"```python\n(.*?)```", readme, re.DOTALL)
    monkeypatch.chdir(tmp_path)
    names = {}

    exec(code, names)

    best, *_, smallest = names["result"]
    assert best["accuracy"] > 0.9 and smallest["nodes"] < best["nodes"] / 10
    assert (tmp_path / "report.html").exists()
