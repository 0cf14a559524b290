"""Simulators that read a file and print text: --template, --read and the runs' folders."""

import json
import os
import signal
from pathlib import Path

import pytest
from physarum.v1 import job_pb2

from tests.e2e.support import GRID
from tests.harness import wait_until

DECK = "f = {{a}}\ng = {{b}}\n"
READS = ["--read", "f", "--read", "g"]


def deck_flags(cli, command="cat deck", deck=DECK):
    return ["--template", cli.file(deck, "deck.in"), "--exec", command, *READS]


def solve(cli, *flags, evaluations=4, problem=GRID, **options):
    budget = ["--max-evaluations", evaluations, "--history", "all.csv"]
    return cli("solve", cli.file(problem), *budget, *flags, **options)


def folders(cli, name="physarum-runs"):
    return sorted((cli.directory / name).iterdir())


def assert_echoes(rows, count):
    assert [(row["f"], row["g"]) for row in rows] == [(row["a"], row["b"]) for row in rows]
    assert len(rows) == count


def test_each_run_has_a_fresh_folder_and_none_is_left(cli):
    command = 'test "$(ls)" = deck && touch litter && cat deck'
    solve(cli, *deck_flags(cli, command), "--jobs", 4, evaluations=20)
    assert_echoes(cli.saved_rows("all.csv"), 20)
    assert list(cli.saved_rows("all.csv")[0]) == ["a", "b", "f", "g", "status"]
    assert sorted(os.listdir(cli.directory)) == ["all.csv", "deck.in", "problem.yaml"]


def test_work_and_resume_take_a_deck(cli, server):
    job, there = cli.submit(server, GRID, "--max-evaluations", 3), ["--server", server.address]
    cli("work", job, *there, *deck_flags(cli))
    cli("resume", job, *there, "--add-evaluations", 2, *deck_flags(cli))
    assert_echoes(cli.rows("history", job, *there), 5)


def test_a_label_reaches_the_deck_as_text_and_no_shell(cli):
    labels = ["$(touch $PHYSARUM_ORIGIN/run)", "{{word}}", "a'b\"c; \\1 &", "µ"]
    problem = {**GRID, "variables": [{"name": "word", "choices": labels}]}
    flags = deck_flags(cli, "echo f=1 g=2", "<{{word}}>")
    solve(cli, *flags, "--keep", "all", problem=problem)
    rows = cli.saved_rows("all.csv")
    written = {row["word"]: Path(row["folder"], "deck").read_text() for row in rows}
    assert written == {label: f"<{label}>" for label in labels}
    assert not (cli.directory / "run").exists()


def test_inactive_variables_lists_and_series_are_filled(cli):
    variables = [
        {"name": "kind", "choices": ["plain", "tuned"]},
        {"name": "c", "series": "E3", "min": 2e-9, "max": 3e-9, "when": 'kind == "tuned"'},
        {"name": "w", "min": 5, "max": 5, "count": 2},
    ]
    flags = deck_flags(cli, "echo f=1 g=2", "{{kind}} {{c|0}} {{w_2:3d}}\nC1 {{c?}}\nend")
    solve(cli, *flags, "--keep", "all", problem={**GRID, "variables": variables})
    assert {(folder / "deck").read_text() for folder in folders(cli)} == {
        "plain 0   5\nend",
        "tuned 2.2e-09   5\nC1 2.2e-09\nend",
    }


def test_files_come_along_and_no_run_changes_them(cli):
    (cli.directory / "case" / "system").mkdir(parents=True)
    template = cli.file(DECK, "case/system/deck.in")
    cli.file("stale", "case/system/deck")
    cli.file("f = 999", "case/out.txt")
    cli.file("mesh", "mesh.bin")
    cli.file("#!/bin/sh\ntest -L mesh.bin && cat system/deck >>out.txt; echo >>run", "case/run")
    (cli.directory / "case" / "run").chmod(0o755)
    before = {path: path.read_bytes() for path in cli.directory.rglob("*") if path.is_file()}

    flags = ["--template", template, "--copy", "case/.", "--link", "mesh.bin", "--exec", "./run"]
    solve(cli, *flags, "--read", "f@out.txt", "--read", r"g@out.txt=[g] = (\d+)")

    assert_echoes(cli.saved_rows("all.csv"), 4)
    assert {path: path.read_bytes() for path in before} == before


@pytest.mark.parametrize(("keep", "count"), [([], 2), (["--keep", "all"], 5), (["--keep=none"], 0)])
def test_keep_says_which_folders_stay(cli, keep, count):
    problem = {**GRID, "variables": [{"name": "a", "min": 0, "max": 3}]}
    flags = deck_flags(cli, "cat deck; grep -q 'f = 2' deck || echo g=1", "f = {{a}}\n")
    solve(cli, *flags, *keep, "--run-dir", "my runs", "--max-attempts", 2, problem=problem)
    assert len(list(cli.directory.glob("my runs/*"))) == count


def test_a_missing_output_fails_with_the_log_and_names_the_folder(cli):
    command = "cat deck; seq 5000; echo 'singular matrix'; echo 'see node 7' >&2"
    flags = deck_flags(cli, command, "f = {{a}} {{b}}")
    run = solve(cli, *flags, "--max-attempts", 1, evaluations=1, status=1)
    (row,) = cli.saved_rows("all.csv")
    (folder,) = folders(cli)
    assert (row["status"], row["folder"]) == ("failed", str(folder))
    for text in run.stderr, row["error"]:
        assert "cannot read 'g': there is no 'g = NUMBER'" in text
        assert f"5000\nsingular matrix\nsee node 7\nits folder is {folder}" in text
    assert run.stderr.count("singular matrix") == 2  # As it happens, and in the summary.
    assert (folder / "physarum.stderr").read_text() == "see node 7\n"


def test_a_crash_spoils_outputs_that_were_printed(cli):
    run = solve(cli, *deck_flags(cli, "cat deck; exit 3"), evaluations=1, status=1)
    assert "exit status 3, though every output was found" in run.stderr


def test_other_names_are_kept_as_extras(cli):
    extras = ["--read", "steps", "--read", r"solver=using (\w+)", "--read", "absent", "--details"]
    solve(cli, *deck_flags(cli, "cat deck; echo 'steps: 12 using gear' >&2"), *extras)
    assert {(row["steps"], row["solver"]) for row in cli.saved_rows("all.csv")} == {("12", "gear")}


def test_commands_know_their_candidate_attempt_and_slot(cli):
    command = """mkdir "$PHYSARUM_ORIGIN/slot-$PHYSARUM_SLOT" || exit
        until [ -e "$PHYSARUM_ORIGIN/full" ]; do
          [ $(ls -d "$PHYSARUM_ORIGIN"/slot-* | wc -l) = 3 ] && touch "$PHYSARUM_ORIGIN/full"
          sleep 0.01
        done
        rmdir "$PHYSARUM_ORIGIN/slot-$PHYSARUM_SLOT"
        echo "f=$PHYSARUM_SLOT g=$PHYSARUM_ATTEMPT id $PHYSARUM_CANDIDATE"
        [ $PHYSARUM_ATTEMPT = 2 ]"""
    flags = ["--exec", command, *READS, "--read", r"said=id (\S+)", "--jobs", 3]
    cli("solve", cli.file(GRID), *flags, "--max-evaluations", 6, "--history", "all.json")
    rows = json.loads((cli.directory / "all.json").read_text())["history"]
    assert {row["f"] for row in rows} <= {0, 1, 2}
    assert [(row["g"], row["details"]["attempts"]) for row in rows] == [(2, 2)] * 6
    assert all(row["details"]["extras"]["said"] == row["details"]["id"] for row in rows)


@pytest.mark.parametrize(
    ("deck", "flags", "cause"),
    [
        ("{{a}}\n{{bb}}", READS, "deck.in: line 2: there is no variable 'bb'"),
        ("{{a:1d}}", READS, "'40' is wider than 1 columns"),
        (DECK, ["--read", "f", "--read", "g=(x"], "missing )"),
        (DECK, ["--read", "f"], "there is none for g"),
        (DECK, [*READS, "--read", "a"], "'a' is a variable"),
        (DECK, [*READS, "--template", "absent.in"], "cannot read absent.in"),
        (DECK, [*READS, "--template", "./deck.in"], "would both be deck"),
        (DECK, [*READS, "--run-dir", "deck.in/runs"], "cannot make folders"),
        (DECK, [*READS, "--persistent"], "excludes"),
        (DECK, [*READS, "--history", "deck.in"], "would be overwritten"),
        (DECK, ["--read", "f", "--read", "g@problem.yaml", "--copy", "problem.yaml"], "its own"),
    ],
)
def test_a_bad_deck_is_refused_before_any_work(cli, server, api, deck, flags, cause):
    given = ["--template", cli.file(deck, "deck.in"), "--exec", "touch $PHYSARUM_ORIGIN/paid"]
    run = cli("solve", cli.file(GRID), "--server", server.address, *given, *flags, status=2)
    assert cause in run.stderr
    assert list(api.ListJobs().jobs) == []
    assert not (cli.directory / "paid").exists()


def test_a_bad_deck_resumes_no_job(cli, server, api):
    job = api.create(GRID)
    api.CancelJob(job_id=job)
    flags = deck_flags(cli, deck="{{a:1d}}")
    assert "wider" in cli("resume", job, "--server", server.address, *flags, status=2).stderr
    assert api.job(job).state == job_pb2.JOB_STATE_ENDED


def test_an_unused_variable_and_a_format_that_rounds_are_noted(cli):
    variables = [{"name": "a", "min": 0.25, "max": 1, "step": 0.25}, GRID["variables"][1]]
    flags = deck_flags(cli, deck="f=1 g={{a:.1f}}")
    notes = solve(cli, *flags, problem={**GRID, "variables": variables}).stderr
    assert "a = 0.25 is written as 0.2" in notes and "no template uses b" in notes


@pytest.mark.parametrize(
    ("command", "advice"),
    [("sh run.sh", "bring it with --copy"), ("cat deck.in", "deck.in is called deck")],
)
def test_a_file_that_is_not_in_the_folder_stops_the_run_with_advice(cli, command, advice):
    cli.file("cat deck", "run.sh")
    run = solve(cli, *deck_flags(cli, command), status=2)
    assert "no cell is blamed" in run.stderr and advice in run.stderr


def test_only_the_same_deck_picks_up_a_run(cli):
    command = 'touch "$PHYSARUM_ORIGIN/began"; [ -e "$PHYSARUM_ORIGIN/go" ] || sleep 600; cat deck'
    arguments = ["solve", cli.file(GRID), "--max-evaluations", 2, "--data-dir", "state"]
    process = cli.start(*arguments, *deck_flags(cli, command))
    wait_until((cli.directory / "began").exists)
    process.send_signal(signal.SIGINT)
    cli.finish(process, status=1)
    assert not (cli.directory / "physarum-runs").exists()
    (cli.directory / "go").touch()

    assert "picking up" not in cli(*arguments, *deck_flags(cli, command, DECK + "*")).stderr
    assert "picking up" in cli(*arguments, *deck_flags(cli, command)).stderr


def test_a_long_log_takes_little_memory(cli):
    log = "yes 'step 1, residual 1.0e-03' | head -c 150000000"
    worker = "$(cut -d' ' -f4 /proc/$(cut -d' ' -f4 /proc/$PPID/stat)/stat)"
    peak = f"grep -e Name -e VmHWM /proc/{worker}/status"
    reads = ["--read", "f", "--read", r"g=Name:\s*physarum\s*VmHWM:\s*(\d+)"]
    environment = {**os.environ, "ASAN_OPTIONS": "quarantine_size_mb=1"}

    def peak_kilobytes(command):
        solve(cli, "--exec", f"echo f=3; {command}; {peak}", *reads, evaluations=1, env=environment)
        (row,) = cli.saved_rows("all.csv")
        assert row["f"] == "3"
        return int(row["g"])

    assert peak_kilobytes(log) - peak_kilobytes("true") < 100_000
