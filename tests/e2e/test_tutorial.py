import json
import os
import re
import shutil
import subprocess
import sys

from tests.harness import BINARIES, ROOT, check_for_sanitizer_reports


def follow(cli, page):
    """Runs a tutorial's commands but for the first block, which only installs."""
    tutorial = (ROOT / "docs/getting-started" / page).read_text()
    _setup, *steps = re.findall(r"```sh\n(.*?)```", tutorial, re.DOTALL)
    path = [str(BINARIES.resolve()), os.path.dirname(sys.executable), os.environ["PATH"]]
    environment = os.environ | {"PATH": os.pathsep.join(path)}

    command = ["sh", "-e", "-c", "".join(steps)]
    run = subprocess.run(
        command, cwd=cli.directory, env=environment, capture_output=True, text=True
    )

    check_for_sanitizer_reports(run.stderr)
    assert run.returncode == 0, run.stderr
    return tutorial, run.stdout


def test_the_tutorial_s_commands_lead_to_one_design(cli):
    follow(cli, "tutorial.md")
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


def test_the_ngspice_tutorial_leads_from_a_deck_to_a_netlist(cli):
    example = ROOT / "examples" / "amplifier"
    shutil.copytree(example, cli.directory, dirs_exist_ok=True)

    tutorial, printed = follow(cli, "ngspice.md")

    known = printed + "".join(path.read_text() for path in example.iterdir())
    for excerpt in re.findall(r"```(?:text|yaml)\n(.*?)```", tutorial, re.DOTALL):
        assert [line for line in excerpt.splitlines() if line not in known] == []
    history = cli.saved_rows("all.csv")
    assert len(history) == 300 and "failed" not in {row["status"] for row in history}
    (design,) = cli.saved_rows("design.csv")
    assert float(design["power"]) == min(
        float(row["power"])
        for row in history
        if row["status"] == "ok" and float(row["gain"]) >= 30 and float(row["bandwidth"]) >= 1e6
    )
    (netlist,) = cli.directory.glob("chosen/*/amp.cir")
    for part in "r1", "r2", "rc", "re1", "re2":
        assert re.fullmatch("(10|12|15|18|22|27|33|39|47|56|68|82)0*", design[part])
        assert re.search(f"(?m)^{part} .* {design[part]}$", netlist.read_text())
