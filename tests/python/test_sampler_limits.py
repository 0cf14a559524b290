"""Studies at the edge of what Optuna or the server takes."""

import optuna
import physarum
import pytest
from physarum.optuna import Sampler


@pytest.mark.filterwarnings("ignore:Choices for a categorical distribution")
@pytest.mark.parametrize("choices", [[[8], [8, 8], [8, 8, 8]], [{}, {"a": 1}, {"a": 1, "b": 2}]])
def test_choices_need_no_hash(choices):
    def objective(trial):
        return len(trial.suggest_categorical("layers", choices)) + trial.suggest_int("x", 0, 3)

    with Sampler(seed=1) as sampler:
        study = optuna.create_study(sampler=sampler)
        study.optimize(objective, 12)
    assert len({repr(trial.params) for trial in study.trials}) == 12
    assert study.best_params == {"layers": choices[0], "x": 0}


def test_a_refusal_names_no_line_of_a_file_that_the_user_never_wrote():
    with Sampler(seed=1) as sampler:
        study = optuna.create_study(sampler=sampler, directions=["minimize"] * 33)
        with pytest.raises(physarum.InvalidInputError, match=r"^objectives: .* at most 32"):
            study.optimize(lambda trial: [trial.suggest_float("x", 0, 1)] * 33, 2)


def test_a_range_that_depends_on_another_parameter_repeats_no_design(caplog):
    def objective(trial):
        most = trial.suggest_int("most", 1, 6)
        return most + trial.suggest_int("some", 0, most)

    designs = [(most, some) for most in range(1, 7) for some in range(most + 1)]
    with Sampler(seed=1) as sampler:
        study = optuna.create_study(sampler=sampler)
        for most in 1, 6, 3:  # These show that the range keeps changing.
            study.enqueue_trial({"most": most})
        study.optimize(objective, len(designs))
        assert sorted(tuple(trial.params.values()) for trial in study.trials) == designs
        assert "Every design" not in caplog.text

        study.optimize(objective, 1)
    assert "Every design has had a trial" in caplog.text
