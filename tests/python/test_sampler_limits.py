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
