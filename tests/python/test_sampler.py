"""Real Optuna studies, on the sampler's own servers."""

import gc
import itertools
import math
import multiprocessing
import pickle
import subprocess
import sys
import threading

import optuna
import physarum
import psutil
import pytest
from optuna.trial import TrialState
from physarum.optuna import Sampler

from tests.harness import is_running, wait_until

optuna.logging.set_verbosity(optuna.logging.ERROR)
pytestmark = pytest.mark.filterwarnings("ignore::optuna.exceptions.ExperimentalWarning")


@pytest.fixture
def sampler():
    with Sampler(seed=1) as sampler:
        yield sampler


def run(objective, trials, sampler, **options):
    study = optuna.create_study(sampler=sampler, **options)
    study.optimize(objective, trials, catch=ArithmeticError)
    return study


def bowl(trial):
    x, y = (trial.suggest_float(name, -5, 5) for name in "xy")
    return (x - 1.234) ** 2 + (y + 2) ** 2


def grid(trial):
    return trial.suggest_int("x", 0, 3) + trial.suggest_int("y", 0, 5)


def designs(study):
    return [tuple(sorted(trial.params.items())) for trial in study.trials]


def count_distinct(study):
    return len(set(designs(study)))


def servers():
    return {child for child in psutil.Process().children() if child.name() == "physarumd"}


def only_job(sampler):
    """The status and history of the job on its server."""
    with physarum.Client(sampler._search._connection.address) as client:
        (status,) = client.jobs()
        return status, client.job(status.job_id).history()


def search_of(sampler):
    """It differs once the server has had to read the trials again."""
    status, _ = only_job(sampler)
    return status.job_id, status.proto.progress.fresh_starts


def column(sampler, name):
    return [row[name] for row in only_job(sampler)[1]]


def test_it_gets_far_closer_to_an_optimum_than_chance_would(sampler):
    # Fifty random trials get this close once in thirty studies.
    assert run(bowl, 50, sampler).best_value < 0.02


def test_a_plain_study_has_one_search_which_hears_of_every_trial(sampler):
    study = run(bowl, 2, sampler)
    first = search_of(sampler)
    study.optimize(bowl, 20)

    assert search_of(sampler) == first
    assert column(sampler, "f0") == [trial.value for trial in study.trials[:-1]]


def test_the_seed_fixes_the_study():
    first, again, other = (designs(run(bowl, 20, Sampler(seed=seed))) for seed in (5, 5, 6))

    assert first == again != other
    assert designs(run(bowl, 1, Sampler())) != designs(run(bowl, 1, Sampler()))


def test_every_distribution_gives_its_own_values(sampler):
    choices = [None, True, 2.5, "1e3", 'a" || "b', "", math.inf]

    def objective(trial):
        trial.suggest_categorical("status", choices)
        trial.suggest_int("f0", -(2**62), 2**62)
        trial.suggest_int("a == b\n", 10, 100, step=30)
        trial.suggest_int("", 1, 10**6, log=True)
        trial.suggest_float("温度", -1.5e308, 1.5e308)
        trial.suggest_float("tiny", 1e-320, 1, log=True)
        trial.suggest_float("fixed", 2, 2)
        return trial.suggest_float("x" * 300, 0.1, 0.7, step=0.1)

    study = run(objective, 30, sampler)

    for trial in study.trials:
        assert trial.state == TrialState.COMPLETE
        for name, distribution in trial.distributions.items():
            assert distribution._contains(distribution.to_internal_repr(trial.params[name]))
    assert {trial.value for trial in study.trials} <= {0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7}
    assert count_distinct(study) == 30 and len(only_job(sampler)[1]) == 29


def nested_choices(trial):
    model = trial.suggest_categorical("model", ["forest", "svm", "knn"])
    if model == "forest":
        return trial.suggest_int("trees", 1, 5)
    if model == "svm" and trial.suggest_categorical("kernel", ["linear", "rbf"]) == "rbf":
        return trial.suggest_int("gamma", 1, 6)
    return 0


def layers(trial):
    count = trial.suggest_int("layers", 1, 3)
    return sum(trial.suggest_int(f"units{layer}", 1, 2) for layer in range(count))


def two_flags(combine):
    def objective(trial):
        flags = [trial.suggest_categorical(name, [False, True]) for name in "ab"]
        return trial.suggest_int("x", 1, 4) if combine(flags) else 0

    return objective


@pytest.mark.parametrize(
    ("objective", "size"),
    [(grid, 24), (nested_choices, 13), (layers, 14), (two_flags(all), 7), (two_flags(any), 13)],
)
def test_no_design_repeats_until_all_have_been_tried(sampler, caplog, objective, size):
    study = run(objective, size, sampler)
    assert count_distinct(study) == size and not caplog.text

    study.optimize(objective, 3)
    assert len(study.get_trials(states=[TrialState.COMPLETE])) == size + 3
    assert caplog.text.count("Every design has had a trial") == 1


def test_the_parameters_of_a_branch_are_searched(sampler):
    def objective(trial):
        if trial.suggest_float("switch", 0, 1) > 0.4:
            return bowl(trial)
        return trial.suggest_float("z", 0, 1)

    study = optuna.create_study(sampler=sampler)
    for switch in 0.4 - 1e-9, 0.4 + 1e-9:
        study.enqueue_trial({"switch": switch})
    study.optimize(objective, 3)
    first = search_of(sampler)
    study.optimize(objective, 20)

    assert search_of(sampler) == first
    told = [sorted(row.variables.values()) for row in only_job(sampler)[1]]
    assert told == [sorted(trial.params.values()) for trial in study.trials[:-1]]


def test_a_parameter_that_follows_no_rule_is_still_searched(sampler):
    def objective(trial):
        if trial.number % 2:
            trial.suggest_float("sometimes", 0, 1)
        return bowl(trial)

    study = optuna.create_study(sampler=sampler)
    for _ in range(2):
        study.enqueue_trial({"x": 0, "y": 0})
    study.optimize(objective, 3)
    first = search_of(sampler)
    study.optimize(objective, 12)

    assert search_of(sampler) == first
    assert study.trials[-2].params["sometimes"] == column(sampler, "x0")[-1]


def test_a_range_that_depends_on_another_parameter_keeps_one_search(sampler):
    def objective(trial):
        return trial.suggest_float("high", trial.suggest_float("low", 0, 5), 10)

    study = optuna.create_study(sampler=sampler)
    for low in 1, 2, 3:
        study.enqueue_trial({"low": low})
    study.optimize(objective, 4)
    first = search_of(sampler)
    study.optimize(objective, 15)

    assert search_of(sampler) == first
    for row in only_job(sampler)[1]:
        assert row["f0"] == pytest.approx(row["x0"] + row["x1"] * (10 - row["x0"]))


def test_an_edited_range_keeps_the_trials_that_are_within_it(sampler):
    study = run(lambda trial: trial.suggest_int("x", 0, 5), 6, sampler)
    study.optimize(lambda trial: trial.suggest_int("x", 3, 12), 8)

    # The first trial of the new range had its proposal before that range was known.
    values = [trial.value for trial in study.trials]
    assert set(values) == set(range(13)) and min(values[6:]) >= 3


@pytest.mark.parametrize("by_function", [False, True])
def test_the_search_is_told_the_constraints(by_function):
    def excess(trial):
        return 2 - trial.params["x"]

    def objective(trial):
        value = grid(trial)
        if not by_function:
            trial.set_constraint("x is large", excess(trial))
        return value

    sampler = Sampler(seed=1, constraints_func=(lambda t: [excess(t)]) if by_function else None)
    study = run(objective, 25, sampler)

    assert study.best_trial.params == {"x": 2, "y": 0}
    told = {(row["x0"], row["g0"], row.status) for row in only_job(sampler)[1]}
    assert told == {(0, 2, "infeasible"), (1, 1, "infeasible"), (2, 0, "ok"), (3, -1, "ok")}


def test_the_search_is_told_every_objective_as_one_to_minimise(sampler):
    study = run(lambda t: (bowl(t), t.number), 8, sampler, directions=["minimize", "maximize"])

    assert column(sampler, "f0") == [trial.values[0] for trial in study.trials[:-1]]
    assert column(sampler, "f1") == [-trial.values[1] for trial in study.trials[:-1]]


def test_failed_pruned_and_infinite_trials_are_not_repeated(sampler):
    def objective(trial):
        value = grid(trial)
        trial.set_constraint("g", {6: math.inf, 7: -math.inf}.get(value, -1))
        if value == 1:
            raise ArithmeticError
        if value == 2:
            trial.report(-99, step=0)
            raise optuna.TrialPruned
        return {3: math.inf, 4: -math.inf, 5: math.nan}.get(value, value)

    study = run(objective, 24, sampler)
    study.ask().suggest_int("x", 0, 3)

    assert len(set(designs(study)[:24])) == 24
    walls = {row["x0"] + row["x1"] for row in only_job(sampler)[1] if row.status == "failed"}
    assert walls == {1, 2, 3, 5, 6}


def test_a_study_outlasts_any_number_of_failures(sampler):
    def objective(trial):
        x = trial.suggest_int("x", 0, 10**6)
        return x / (trial.number >= 20) + trial.suggest_int("y", 0, 9)

    study = run(objective, 25, sampler)

    assert count_distinct(study) == 25 and len(only_job(sampler)[1]) == 24


def test_a_retry_replaces_a_failure(sampler):
    study = run(grid, 3, sampler)
    study.optimize(lambda trial: grid(trial) / 0, 1, catch=ArithmeticError)
    study.optimize(grid, 1)
    study.enqueue_trial(study.trials[3].params)
    study.optimize(grid, 2)

    assert [row.status for row in only_job(sampler)[1]] == ["ok"] * 5


def test_enqueued_and_added_trials_count_as_they_were_run(sampler):
    study = run(grid, 2, sampler)
    for params in {"x": 3}, {"x": 1, "y": 1}, {"x": 1, "y": 1}, {"y": 5}, {"x": 9, "y": 0}:
        study.enqueue_trial(params)
    with pytest.warns(UserWarning, match="out of range"):
        study.optimize(grid, 6)
    known = study.trials[0].distributions
    study.add_trial(optuna.create_trial(params={"x": 2, "y": 4}, distributions=known, value=6))
    study.optimize(grid, 25 - count_distinct(study))

    assert count_distinct(study) == 25
    assert all(row["f0"] == row["x0"] + row["x1"] for row in only_job(sampler)[1])


def test_batches_of_trials_keep_one_search_which_narrows_after_them(sampler):
    study = optuna.create_study(sampler=sampler)

    def run_batch(size):
        trials = [study.ask() for _ in range(size)]
        for trial, value in reversed([(trial, bowl(trial)) for trial in trials]):
            study.tell(trial, value)

    for size in 1, 4:
        run_batch(size)
    first = search_of(sampler)
    for size in 4, 1, 3, 4, 2, 4:
        run_batch(size)
    assert search_of(sampler) == first and len(column(sampler, "f0")) == len(study.trials) - 4

    study.optimize(bowl, 8)
    assert only_job(sampler)[0].parallelism == 1 and count_distinct(study) == len(study.trials)


@pytest.mark.parametrize("source", ["another process", "fixed parameters"])
def test_a_stream_of_trials_that_were_not_proposed_seldom_restarts_the_search(sampler, source):
    study = run(bowl, 100, optuna.samplers.RandomSampler(seed=1))
    other = optuna.load_study(study_name=None, storage=study._storage, sampler=study.sampler)
    study.sampler = sampler
    searches = set()

    for round in range(16):
        if source == "another process":
            other.optimize(bowl, 1)
        else:
            study.sampler = optuna.samplers.PartialFixedSampler({"x": round / 7}, sampler)
        study.optimize(bowl, 1)
        searches.add(search_of(sampler))

    assert 2 <= len(searches) <= 3
    run_designs = {(trial.params["x"], trial.params["y"]) for trial in study.trials}
    assert len(run_designs & {(row["x0"], row["x1"]) for row in only_job(sampler)[1]}) >= 110


def test_threads_share_a_sampler(sampler):
    all_at_once = threading.Barrier(4, timeout=60)

    def objective(trial):
        value = grid(trial)
        all_at_once.wait()
        return value

    study = run(grid, 4, sampler)
    study.optimize(objective, 20, n_jobs=4)

    assert count_distinct(study) == 24


def test_a_pickled_or_reloaded_study_goes_on(tmp_path):
    storage = f"sqlite:///{tmp_path}/study.db"
    study = run(nested_choices, 4, Sampler(seed=1), storage=storage, study_name="s")
    pickle.loads(pickle.dumps(study)).optimize(nested_choices, 4)
    optuna.load_study(study_name="s", storage=storage, sampler=Sampler(seed=1)).optimize(
        nested_choices, 5
    )

    assert count_distinct(study) == 13


def test_samplers_that_share_a_study_avoid_each_other_s_open_trials():
    storage = optuna.storages.InMemoryStorage()
    first = run(grid, 1, Sampler(seed=1), storage=storage, study_name="s")
    second = optuna.load_study(study_name="s", storage=storage, sampler=Sampler(seed=1))
    under_way = []

    for study in itertools.islice(itertools.cycle([first, second, second]), 23):
        under_way.append(study.ask())
        grid(under_way[-1])
        if len(under_way) == 4:
            oldest = under_way.pop(0)
            first.tell(oldest.number, grid(oldest))

    assert count_distinct(first) == 24


def test_a_forked_process_has_a_server_of_its_own(sampler, tmp_path):
    journal = optuna.storages.journal.JournalFileBackend(str(tmp_path / "journal"))
    study = run(grid, 8, sampler, storage=optuna.storages.JournalStorage(journal))
    child = multiprocessing.get_context("fork").Process(target=study.optimize, args=(grid, 8))
    child.start()
    child.join()
    study.optimize(grid, 8)

    assert child.exitcode == 0 and count_distinct(study) == 24


def test_one_sampler_serves_one_study_after_another(sampler):
    assert count_distinct(run(grid, 24, sampler, study_name="s")) == 24
    assert count_distinct(run(layers, 14, sampler, study_name="s")) == 14


def test_hyperband_s_brackets_share_their_trials(sampler):
    def objective(trial):
        value = grid(trial)
        for step in range(9):
            trial.report(value, step)
            if trial.should_prune():
                raise optuna.TrialPruned
        return value

    pruner = optuna.pruners.HyperbandPruner(max_resource=9)

    assert count_distinct(run(objective, 24, sampler, pruner=pruner)) == 24


def test_its_server_is_private_and_is_replaced_if_it_dies(monkeypatch, server):
    monkeypatch.setenv("PHYSARUM_SERVER", server.address)
    gc.collect()
    others = servers()
    study = run(grid, 8, Sampler(seed=1))
    (own,) = servers() - others
    own.kill()
    study.optimize(grid, 8)
    study.sampler.close()
    assert servers() == others

    study.optimize(grid, 8)
    assert count_distinct(study) == 24 and servers() != others
    del study
    gc.collect()
    assert servers() == others


@pytest.mark.parametrize("ending", ["", "os.kill(os.getpid(), 9)"])
def test_no_server_outlasts_its_script(ending):
    code = f"""
import os, optuna, physarum, psutil
study = optuna.create_study(sampler=physarum.optuna.Sampler())
study.optimize(lambda trial: trial.suggest_float("x", 0, 1), 2)
print(psutil.Process().children()[0].pid, flush=True)
{ending}
"""
    pid = int(subprocess.run([sys.executable, "-c", code], capture_output=True).stdout)

    wait_until(lambda: not is_running(pid))


def test_without_optuna_the_error_says_what_to_install():
    code = "import sys; sys.modules['optuna'] = None; import physarum; print(1); physarum.optuna"
    script = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True)

    assert script.stdout == "1\n" and "pip install optuna" in script.stderr


def test_bad_arguments_are_named():
    with pytest.raises(ValueError, match="seed must be a whole number"):
        Sampler(seed=1.5)
    with pytest.raises(TypeError, match="constraints_func must be a function"):
        Sampler(constraints_func=[0])
