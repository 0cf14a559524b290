"""Plates of experiments, as people run them: by hand, days apart, and with mistakes."""

import csv
import io
import json
import re
import shlex

import pytest

from tests.e2e.support import non_dominated
from tests.harness import ROOT, read_csv

REACTION = {
    "name": "reaction",
    "variables": [
        {"name": "temperature", "min": 20, "max": 120, "step": 5},
        {"name": "solvent", "choices": ["éther", "water", "=THF"]},
        {"name": "molar", "min": 0.1, "max": 1, "step": 0.05},
    ],
    "objectives": [
        {"name": "yield", "goal": "maximize"},
        {"name": "cost", "formula": "temperature / 10 + 20 * molar"},
    ],
    "constraints": [
        {"name": "impurity", "max": 5},
        {"name": "heat", "formula": "temperature * molar", "max": 110},
    ],
    "search": {"parallelism": 6, "max_evaluations": 18},
}
OWN = ["temperature=85", "solvent=water", "molar=0.35"]


def measure(row):
    return {"yield": float(row["temperature"]) * float(row["molar"]) / 2 + 0.25, "impurity": 1.5}


def design(row):
    return float(row["temperature"]), row["solvent"], float(row["molar"])


def save(cli, rows, encoding="utf-8", **dialect):
    text = io.StringIO()
    writer = csv.DictWriter(text, list({key: 0 for row in rows for key in row}), **dialect)
    writer.writeheader()
    writer.writerows(rows)
    (cli.directory / "plate.csv").write_bytes(text.getvalue().encode(encoding))
    return "plate.csv"


class Lab:
    """Every command starts a server of its own on the data directory, as days apart."""

    def __init__(self, cli, problem=REACTION):
        self.cli = cli
        cli("submit", cli.file(problem), "--data-dir", "lab")

    def __call__(self, command, *arguments, **options):
        return self.cli(command, "reaction", "--data-dir", "lab", *arguments, **options)

    def ask(self, count=6, name="plate.csv"):
        self("ask", "--count", count, "--out", name)
        return read_csv((self.cli.directory / name).read_text("utf-8-sig"))

    def tell(self, rows, *flags, **options):
        return self("tell", save(self.cli, rows), *flags, **options).stderr

    def run_plate(self):
        rows = [row | measure(row) for row in self.ask()]
        self.tell(rows)
        return rows

    def history(self):
        return json.loads(self("history", "--json").stdout)["history"]

    def check_front(self):
        def points(rows):
            return {(-row["yield"], row["cost"]) for row in rows}

        front = json.loads(self("front", "--json").stdout)["solutions"]
        sound = [row for row in self.history() if row["status"] == "ok"]
        assert points(front) == non_dominated(points(sound))
        return front


@pytest.fixture
def lab(cli):
    return Lab(cli)


def test_plates_by_hand_give_the_run_that_a_worker_does(lab):
    for _ in range(3):
        rows = lab.run_plate()

    assert list(rows[0]) == ["id", "temperature", "solvent", "molar", "yield", "impurity"]
    assert "the job has ended (budget spent)" in lab("ask", status=1).stderr
    worker = "return {'yield': x['temperature'] * x['molar'] / 2 + 0.25, 'impurity': 1.5}"
    lab.cli("solve", "problem.yaml", *lab.cli.evaluator(worker), "--history", "all.csv")
    assert read_csv(lab("history").stdout) == lab.cli.saved_rows("all.csv")


@pytest.mark.parametrize("encoding", ["utf-8-sig", "cp1252", "utf-16"])
def test_a_sheet_is_read_as_a_spreadsheet_saves_it(lab, encoding):
    rows = [row | measure(row) | {"Notes": "trüb", "lot": "007"} for row in lab.ask()]
    saved = [
        {
            f" {name.title()}": str(value).replace(".", ",").lstrip("'")
            for name, value in row.items()
        }
        for row in reversed(rows)
    ]

    lab("tell", save(lab.cli, [*saved, {}, {}], encoding=encoding, delimiter=";"))

    history = lab.history()
    assert [row["yield"] for row in history] == [row["yield"] for row in rows]
    assert all(row["details"]["extras"] == {"Notes": "trüb", "Lot": "007"} for row in history)
    assert not any("proposed" in row["details"] for row in history)


def test_empty_rows_stay_open_and_telling_twice_is_harmless(lab):
    first, *others = lab.ask()
    rows = [first, *(row | measure(row) for row in others)]
    rows[1] |= {"yield": "failed", "impurity": ""}
    rows[2] |= {"impurity": 9}

    said = lab.tell(rows)
    assert "5 new results, 1 still open" in said and "marked as failed\nat temperature=" in said
    history = lab.history()
    assert "0 new results, 5 already told, 1 still open" in lab.tell(rows)

    assert lab.history() == history
    assert [row["status"] for row in history] == ["failed", "infeasible", "ok", "ok", "ok"]
    lab.check_front()
    assert f"beyond {first['id']}" in lab("ask", status=1).stderr
    assert read_csv(lab("ask", "--again").stdout) == [first]
    assert "1 new result, 5 already told" in lab.tell([first | measure(first), *rows[1:]])
    assert len(lab.ask()) == 6


@pytest.mark.parametrize(
    ("mistake", "cause"),
    [
        ({"yield": "7o.5"}, "row 4, column 'yield': '7o.5' is not a number"),
        ({"impurity": ""}, "row 4: the output 'impurity' is missing"),
        ({"temperature": 87}, "'87' is not on the grid; the nearest value is 85"),
        ({"solvent": "watre"}, "did you mean 'water'"),
        ({"id": "j0123456789a-0123456789abcdef"}, "is not a candidate of job"),
        ({"id": "", "molar": ""}, "row 4: 'molar' has no value"),
        ({"yield": "inf"}, "row 4: the output 'yield' is infinite"),
        ({"status": "maybe"}, "is not ok, infeasible, failed or empty"),
    ],
)
def test_a_bad_row_is_named_and_nothing_is_half_applied(lab, mistake, cause):
    rows = [row | measure(row) for row in lab.ask()]
    rows[2] |= mistake

    assert cause in lab.tell(rows, status=2)
    assert lab.history() == []


def test_a_sheet_that_contradicts_itself_or_lacks_a_column_is_refused(lab):
    rows = [row | measure(row) for row in lab.ask()]
    assert "row 8: an earlier row gives" in lab.tell([*rows, rows[0] | {"yield": 1}], status=2)
    renamed = [{key.replace("molar", "M"): value for key, value in row.items()} for row in rows]
    assert "no column 'molar'" in lab.tell(renamed, status=2)
    assert lab.history() == []


def test_a_sheet_with_results_that_were_never_told_is_not_overwritten(lab):
    save(lab.cli, [row | measure(row) for row in lab.ask(3)])
    before = (lab.cli.directory / "plate.csv").read_bytes()

    assert "3 results that the job lacks" in lab("ask", "--out", "plate.csv", status=2).stderr
    assert "nothing was changed" in lab("tell", "plate.csv", "--dry-run").stderr
    assert (lab.cli.directory / "plate.csv").read_bytes() == before and lab.history() == []


def test_a_short_plate_names_the_parallelism_and_the_cure_works(lab):
    said = lab("ask", "--count", 12, "--out", "first.csv").stderr
    assert "only 6 of 12" in said and "parallelism is 6" in said

    lab("update", "--parallelism", 12)

    ids = {row["id"] for row in lab.ask(6)}
    assert len(ids | {row["id"] for row in read_csv(lab("ask", "--again").stdout)}) == 12


def test_a_setting_that_was_changed_on_the_spot_is_recorded_as_it_was_run(lab):
    rows = lab.ask()
    proposed = int(rows[0]["temperature"])
    rows[0]["temperature"] = proposed + 5 if proposed == 20 else proposed - 5
    rows = [row | measure(row) for row in rows]

    assert "row 2: recorded as it was run" in lab.tell(rows)
    assert "6 already told" in lab.tell(rows)

    changed = lab.history()[0]
    assert changed["temperature"] == rows[0]["temperature"]
    assert changed["cost"] == pytest.approx(changed["temperature"] / 10 + 20 * changed["molar"])
    assert changed["details"]["proposed"]["temperature"] == proposed
    lab.run_plate()
    lab.run_plate()
    assert len({design(row) for row in lab.history()}) == 18
    lab.check_front()


def test_two_wells_that_were_swapped_each_settle_the_other_s_candidate(lab):
    first, second, *_ = (row | measure(row) for row in lab.ask())
    swapped = [first | {"id": second["id"]}, second | {"id": first["id"]}]

    lab.tell(swapped)

    assert "2 already told" in lab.tell(swapped)
    assert [row["yield"] for row in lab.history()] == [first["yield"], second["yield"]]


def test_a_design_of_one_s_own_costs_no_budget_and_is_not_proposed_again(lab):
    lab.run_plate()
    for _ in range(2):
        lab("tell", *OWN, "yield=99", "impurity=0", "note=by hand")
    assert "did you mean 'yield'" in lab("tell", *OWN, "yeild=99", status=2).stderr
    lab.run_plate()
    lab.run_plate()

    history = lab.history()
    assert len({design(row) for row in history}) == len(history) == 19
    assert lab.check_front()[0]["details"]["extras"] == {"note": "by hand"}


def test_a_queued_design_comes_next_and_the_budget_stays_exact(lab):
    lab.run_plate()
    lab.run_plate()
    refusal = lab("queue", "temperature=120", "solvent=water", "molar=1", status=2).stderr
    assert "rules this design out" in refusal

    (queued,) = {lab("queue", *OWN).stdout.strip() for _ in range(2)}

    rows = lab.run_plate()
    assert (rows[0]["id"], design(rows[0])) == (queued, (85, "water", 0.35))
    assert len(lab.history()) == 18 and "budget spent" in lab("ask", status=1).stderr
    assert "it has a result" in lab("queue", *OWN).stderr


@pytest.mark.parametrize("plates", [1, 3], ids=["running", "ended"])
def test_a_mistyped_result_is_corrected_or_withdrawn_and_the_front_follows(lab, plates):
    for _ in range(plates - 1):
        lab.run_plate()
    right = [row | measure(row) for row in lab.ask()]
    lab.tell([right[0] | {"yield": 7150}, *right[1:]])
    assert lab.check_front()[0]["yield"] == 7150

    assert "--correct" in lab.tell(right, status=2)
    assert "1 corrected" in lab.tell(right, "--correct", "--reason", "slipped")
    assert "6 already told" in lab.tell([right[0] | {"yield": 7150}, *right[1:]])
    best = lab.check_front()[0]
    assert best["yield"] < 100
    for _ in range(2):
        lab("withdraw", best["details"]["id"], "--reason", "dirty well")
    lab.tell(right)
    assert design(best) not in map(design, lab.check_front())

    history = {row["details"]["id"]: row for row in lab.history()}
    slip = history[right[0]["id"]]["details"]["revisions"][0]
    assert (slip["was"]["yield"], slip["reason"]) == (7150, "slipped")
    gone = history[best["details"]["id"]]
    assert (gone["status"], gone["yield"]) == ("withdrawn", None)
    assert gone["details"]["revisions"][-1]["was"]["yield"] == best["yield"]
    lab("correct", gone["details"]["number"], "yield=98")
    assert lab.check_front()[0]["yield"] == 98


def test_a_withdrawal_from_an_exhausted_space_is_evaluated_again_on_a_resume(cli):
    tiny = {"name": "reaction", "variables": [{"name": "x", "min": 1, "max": 3}]}
    lab = Lab(cli, {**tiny, "objectives": [{"name": "f"}], "search": {"algorithm": "exhaustive"}})
    rows = [row | {"f": row["x"]} for row in lab.ask(3)]
    assert "the front is exact" in lab.tell(rows)

    assert "exact" not in lab("withdraw", 1).stderr
    assert "the front is exact" in lab("correct", 1, "f=1").stderr
    assert "exact" not in lab("withdraw", 1).stderr
    resumed = lab("resume", *cli.evaluator("return {'f': x['x']}"))

    assert "the front is exact" in resumed.stderr
    assert [row["status"] for row in lab.history()] == ["withdrawn", "ok", "ok", "ok"]


def dial(cli, **search):
    variables = [{"name": "t", "min": 20, "max": 120, "step": 5}]
    objectives = [{"name": "y", "goal": "maximize"}]
    problem = {"name": "reaction", "variables": variables, "objectives": objectives}
    return Lab(cli, problem | {"search": {"parallelism": 3, "unordered": True, **search}})


@pytest.mark.parametrize("verdict", ["infeasible", "failed"])
def test_a_correction_changes_only_what_it_names(cli, verdict):
    lab = dial(cli)
    first, second, _ = lab.ask(3)
    lab("tell", f"id={first['id']}", "y=99", f"status={verdict}")
    lab("tell", f"id={second['id']}", "y=1", "note=old")

    lab("correct", 1, "note=exploded")
    lab("correct", 2, "note=new")
    lab("correct", 2, "y=1.000000001")

    bad, good = lab.history()
    assert (bad["status"], bad["details"]["extras"]) == (verdict, {"note": "exploded"})
    assert (good["y"], good["details"]["extras"]) == (1.000000001, {"note": "new"})
    assert "has no result yet" in lab("correct", 3, "y=5", status=2).stderr


@pytest.mark.parametrize("noisy", [False, True])
@pytest.mark.parametrize("change", [["correct", "y=71.5"], ["correct", "t=25"], ["withdraw"]])
def test_an_old_sheet_undoes_no_change_that_was_made_since(cli, noisy, change):
    lab = dial(cli, noisy=noisy, algorithm="exhaustive", parallelism=1)
    sheet = [{"t": 115, "y": 715}, {"t": 110, "y": 2}]
    number = re.search(r"row 2: .* number (\d+)", lab.tell(sheet))[1]
    lab(change[0], number, *change[1:])
    history = lab.history()

    assert "2 already told" in lab.tell(sheet)
    assert "2 already told" in lab.tell(sheet, "--correct")
    assert lab.history() == history


def test_replicates_that_read_the_same_all_count_and_count_once(cli):
    lab = dial(cli, noisy=True)
    first, second = lab.ask(2)
    sheet = [first | {"t": second["t"], "y": 3}, second | {"y": 3}]
    sheet += [{"t": 115, "y": y} for y in (7, 7, 8, 7)]

    assert "6 new results" in lab.tell(sheet)
    assert "6 already told" in lab.tell(sheet)
    assert "1 new result" in lab.tell([*sheet, {"t": 115, "y": 7}])
    assert len(set(lab("queue", save(cli, [{"t": 110}] * 3)).stdout.split())) == 3


def test_a_noisy_design_that_is_mostly_infeasible_is_no_solution(cli):
    lab = dial(cli, noisy=True)
    lab.tell([{"t": 25, "y": 1}, {"t": 115, "y": 99}, *[{"t": 115, "y": "infeasible"}] * 2])
    assert [row["t"] for row in read_csv(lab("front").stdout)] == ["25"]


def test_notes_on_a_plate_are_neither_overwritten_nor_passed_over_in_silence(cli):
    lab = dial(cli)
    (row,) = lab.ask(1)
    save(cli, [row | {"notes": "cloudy"}])
    assert "not overwritten" in lab("ask", "--out", "plate.csv", status=2).stderr

    lab.tell([row | {"y": 1}])
    assert "its extras differ" in lab.tell([row | {"y": 1, "notes": "cloudy"}])
    lab.tell([row | {"y": 1, "notes": "cloudy"}], "--correct")
    assert lab.history()[0]["details"]["extras"] == {"notes": "cloudy"}


def test_a_job_that_has_spent_its_budget_is_resumed_for_another_plate(cli):
    lab = dial(cli, max_evaluations=3)
    assert "budget spent" in lab.tell([row | {"y": 1} for row in lab.ask(3)])
    lab("resume", "--add-evaluations", 3)
    assert len(lab.ask(3)) == 3


def test_why_a_job_ended_follows_its_corrections(cli):
    variables = [{"name": "x", "min": 1, "max": 9}]
    objectives = [{"name": "y", "goal": "maximize", "target": 90}]
    lab = Lab(cli, {"name": "reaction", "variables": variables, "objectives": objectives})
    assert "meets every target" in lab.tell([row | {"y": 715} for row in lab.ask(1)])
    assert "none does now" in lab("correct", 1, "y=71.5").stderr
    assert "meets every target" in lab("correct", 1, "y=91.5").stderr


def test_the_guide_s_commands_run(cli):
    guide = (ROOT / "docs/guides/laboratory.md").read_text()
    cli.file(re.search(r"```yaml\n(.*?)```", guide, re.DOTALL)[1], "reaction.yaml")
    lines = re.findall(r"^physarum (.*?)(?: +#.*)?$", guide, re.MULTILINE)
    assert len(lines) > 8

    for line in lines:
        if "tell reaction plate.csv" in line and "--correct" not in line:
            rows = read_csv((cli.directory / "plate.csv").read_text())
            save(cli, [row | {"yield": place} for place, row in enumerate(rows)])
        cli(*shlex.split(line))


def test_reals_conditions_and_orders_go_through_a_sheet(cli):
    variables = [
        {"name": "heated", "type": "bool"},
        {"name": "watts", "type": "real", "min": 1, "max": 900, "scale": "log", "when": "heated"},
        {"name": "add", "permutation": ["acid", "base", "salt"]},
    ]
    lab = Lab(cli, {"name": "reaction", "variables": variables, "objectives": [{"name": "f"}]})
    rows = [row | {"f": place} for place, row in enumerate(lab.ask(8))]
    hot, cold = (next(row for row in rows if row["heated"] == word) for word in ("true", "false"))
    assert cold["watts"] == ""
    assert "needs one when heated" in lab.tell([cold | {"heated": "TRUE"}], status=2)
    assert "holds each item once" in lab.tell([hot | {"add_1": hot["add_2"]}], status=2)

    hot["watts"] = "123.45678901234567"
    lab.tell(rows)

    history = {row["details"]["id"]: row for row in lab.history()}
    assert history[hot["id"]]["watts"] == 123.45678901234567
    assert history[cold["id"]]["watts"] is None and "8 already told" in lab.tell(rows)


def test_the_command_that_ask_suggests_can_be_pasted(cli):
    there = ["--data-dir", "Ann's lab; 2"]
    cli("submit", cli.file(REACTION), *there)
    asked = cli("ask", "reaction", *there, "--out", "plate 1.csv").stderr
    suggested = shlex.split(asked.partition("and then: physarum ")[2])
    assert suggested[2:] == ["plate 1.csv", *there]
