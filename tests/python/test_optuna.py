"""Warm starts from studies that the real Optuna ran."""

import math

import optuna
import physarum
import pytest
from physarum import Choice, Constraint, Integer, Maximize, Minimize, Problem, Real

optuna.logging.set_verbosity(optuna.logging.ERROR)
pytestmark = pytest.mark.filterwarnings("ignore::optuna.exceptions.ExperimentalWarning")

VARIABLES = [
    Choice("model", ["forest", "svm", "knn"]),
    Real("rate", 1e-6, 1, scale="log"),
    Integer("trees", 1, 500, scale="log", when="model == forest"),
    Choice("depth", [None, 5, 10], when="model == forest"),
    Choice("shrink", [True, False], when="model == svm"),
    Real("share", 0, 0.9, step=0.1, when="model == svm"),
    Integer("neighbours", 1, 9, when="model == knn"),  # No trial has it.
]


def tune(trial):
    rate = trial.suggest_float("rate", 1e-6, 1, log=True)
    if trial.number % 7 == 3:
        raise optuna.TrialPruned
    if trial.suggest_categorical("model", ["forest", "svm"]) == "forest":
        trial.suggest_int("trees", 1, 500, log=True)
        trial.suggest_categorical("depth", [None, 5, 10])
    else:
        trial.suggest_categorical("shrink", [True, False])
        trial.suggest_float("share", 0, 0.9, step=0.1)
    if trial.number % 7 == 4:
        trial.report(-99, step=0)
        raise optuna.TrialPruned
    if trial.number % 7 == 5:
        raise ArithmeticError
    return math.log(rate) ** 2


def run_study(objective, trials=20, metrics=None, sampler=None, **options):
    study = optuna.create_study(sampler=sampler or optuna.samplers.RandomSampler(1), **options)
    if metrics:
        study.set_metric_names(metrics)
    study.optimize(objective, n_trials=trials, catch=ArithmeticError)
    return study


@pytest.fixture
def imports(server, tmp_path):
    """What a job has imported from the study itself, its data frames and their CSV."""

    def each_way(problem, study, **options):
        frame = study.trials_dataframe()
        frame.to_csv(tmp_path / "study.csv")
        ways = [study, frame, study.trials_dataframe(multi_index=True), tmp_path / "study.csv"]
        for way in ways:
            with physarum.submit(problem, server=server.address, warm_start=way, **options) as job:
                yield job

    return each_way


@pytest.mark.parametrize("metrics", [None, ["loss"]])
def test_complete_trials_come_in_exactly_and_the_others_cost_nothing(imports, metrics, caplog):
    study = run_study(tune, 42, metrics)
    complete = study.get_trials(states=[optuna.trial.TrialState.COMPLETE])
    unpaid = {trial.params["rate"] for trial in study.trials if trial not in complete}
    on_the_grid = [
        {name: round(v, 1) if name == "share" else v for name, v in trial.params.items()}
        for trial in complete
    ]
    assert {None, 5, 10} == {cell["depth"] for cell in on_the_grid if "depth" in cell}

    for job in imports(Problem(VARIABLES, [Minimize("loss")]), study):
        assert [row.variables for row in job.history()] == on_the_grid
        assert [row["loss"] for row in job.history()] == [trial.value for trial in complete]
        assert not unpaid & {candidate["rate"] for candidate in job.ask(8)}
    assert "the trial was pruned" in caplog.text and "not used" not in caplog.text


def stressed(trial):
    x = trial.suggest_float("x", 0, 10)
    trial.set_constraint("stress", 4 - x)
    return x, -x * x


@pytest.mark.parametrize(
    ("constraints", "stress"),
    [
        ([Constraint("stress", max=0)], lambda x: 4 - x),
        ([Constraint("stress", max=250)], lambda x: 250 + (4 - x)),
        ([Constraint("stress", min=4)], lambda x: 4 - (4 - x)),
        ([], None),
    ],
)
def test_a_trial_that_broke_a_constraint_is_never_feasible(imports, constraints, stress):
    study = run_study(stressed, metrics=["mass", "life"], directions=["minimize", "maximize"])
    problem = Problem([Real("x", 0, 10)], [Maximize("life"), Minimize("mass")], constraints)

    for job in imports(problem, study):
        history = job.history()
        assert [row["mass"] for row in history] == [trial.values[0] for trial in study.trials]
        assert [row.status == "ok" for row in history] == [row["x"] >= 4 for row in history]
        assert [row["x"] for row in job.front()] == [t.params["x"] for t in study.best_trials]
        assert not stress or all(row["stress"] == stress(row["x"]) for row in history)


@pytest.mark.filterwarnings("ignore::FutureWarning")
def test_a_sampler_s_list_of_constraints_goes_by_order(imports):
    sampler = optuna.samplers.NSGAIISampler(
        seed=1, constraints_func=lambda trial: (2 - trial.params["x"], trial.params["x"] - 8)
    )
    study = run_study(lambda trial: trial.suggest_float("x", 0, 10), sampler=sampler)
    limits = [Constraint("low", max=0), Constraint("high", max=0)]

    for job in imports(Problem([Real("x", 0, 10)], [Minimize("f")], limits), study):
        assert len(job.history()) == 20
        for row in job.history():
            assert row.constraints == {"low": 2 - row["x"], "high": row["x"] - 8}
            assert (row.status == "ok") == (2 <= row["x"] <= 8)


def test_what_a_study_leaves_open_is_asked_in_python_s_own_terms(server):
    study = run_study(stressed, metrics=["mass", "life"], directions=["minimize", "maximize"])
    x, goals = Real("x", 0, 10), [Minimize("mass"), Maximize("life")]

    with physarum.Client(server.address) as client:
        for problem, cause in [
            (Problem([Real("x", 0, 10, step=1)], goals), "(skip_bad_rows=True)"),
            (Problem([x, Integer("ribs", 1, 3)], goals), '(assume={"NAME": VALUE})'),
            (Problem([x], [Minimize("weight"), goals[1]]), "no column 'values_weight'"),
            (Problem([x], goals, [Constraint("stress", min=1, max=9)]), "the user attribute"),
        ]:
            with pytest.raises(physarum.InvalidInputError) as refusal:
                client.validate(problem, warm_start=study)
            assert cause in str(refusal.value) and "--" not in str(refusal.value)
        (note,) = client.validate(Problem([x], goals), warm_start=optuna.create_study())
        assert note == "warm start study: it has no rows"


def test_a_study_seeds_a_narrower_problem_that_has_one_more_variable(imports, caplog):
    study = run_study(tune, 42)
    narrower = [Choice("model", ["svm"]), Real("rate", 1e-3, 1), Choice("scaler", [abs, None])]
    within = [
        trial.params["rate"]
        for trial in study.get_trials(states=[optuna.trial.TrialState.COMPLETE])
        if trial.params["model"] == "svm" and trial.params["rate"] >= 1e-3
    ]

    for job in imports(Problem(narrower, [Minimize("loss")]), study, assume={"scaler": None}):
        assert [(row["rate"], row["scaler"]) for row in job.history()] == [
            (r, None) for r in within
        ]
    assert f"left out {24 - len(within)} of 42 rows, which lie outside" in caplog.text
