import json
import os
import re
import subprocess
import sys

from tests.harness import BINARIES, ROOT, check_for_sanitizer_reports


def test_the_tutorial_s_commands_lead_to_one_design(cli):
    tutorial = (ROOT / "docs" / "tutorial.md").read_text()
    setup, *steps = re.findall(r"```sh\n(.*?)```", tutorial, re.DOTALL)
    assert setup.startswith("./dev build")
    path = [str(BINARIES.resolve()), os.path.dirname(sys.executable), os.environ["PATH"]]
    environment = os.environ | {"PATH": os.pathsep.join(path)}

    command = ["sh", "-e", "-c", "".join(steps)]
    run = subprocess.run(
        command, cwd=cli.directory, env=environment, capture_output=True, text=True
    )

    check_for_sanitizer_reports(run.stderr)
    assert run.returncode == 0, run.stderr
    (design,) = json.loads((cli.directory / "design.json").read_text())["solutions"]
    affordable = [
        float(row["flow"])
        for row in cli.saved_rows("all-2.csv")
        if row["status"] == "ok" and float(row["cost"]) <= 6000
    ]
    assert design["flow"] == max(affordable) and design["cost"] <= 6000
    assert cli.saved_rows("all-2.csv")[:100] == cli.saved_rows("all.csv")
    assert len(cli.saved_rows("all-2.csv")) == 160
    assert (cli.directory / "report.html").read_text().startswith("<!doctype html>")
