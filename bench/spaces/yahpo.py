"""Tuning tasks from YAHPO Gym's surrogates of measured machine-learning runs."""

import json
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import onnxruntime
from numpy.typing import NDArray

from bench.quality.combinatorial import DATA
from bench.quality.problem import Reals
from bench.spaces.runs import Columns

MAPPED_LEVELS = 1001
_IMPUTATION = "num.impute.selected.cpo"


@dataclass(frozen=True)
class _Model:
    numbers: str  # Its inputs, in order. The first label is the task.
    labels: str
    fixed: dict[str, int]
    score: int  # The columns of the output to maximise and to minimise.
    cost: int
    tasks: tuple[int, ...]


_MODELS = {
    "lcbench": _Model(
        "epoch batch_size learning_rate momentum weight_decay num_layers max_units max_dropout",
        "OpenML_task_id",
        {"epoch": 52},
        score=1,
        cost=2,
        tasks=(167152, 167185, 189873),
    ),
    "rbv2_rpart": _Model(
        "cp maxdepth minbucket minsplit trainsize repl",
        f"task_id {_IMPUTATION}",
        {"trainsize": 1, "repl": 10},
        score=0,
        cost=8,
        tasks=(41163, 1476, 40499),
    ),
    "rbv2_xgboost": _Model(
        "nrounds eta gamma lambda alpha subsample max_depth min_child_weight colsample_bytree"
        " colsample_bylevel rate_drop skip_drop trainsize repl",
        f"task_id booster {_IMPUTATION}",
        {"trainsize": 1, "repl": 10},
        score=0,
        cost=8,
        tasks=(28, 182, 12),
    ),
}


class Task:
    """One task, which can be stated natively, or on levels that its user maps by hand."""

    def __init__(self, model: str, task: int) -> None:
        self.name = f"{model}-{task}"
        self._model = _MODELS[model]
        self._directory = DATA / "yahpo" / model
        self._codes = json.loads((self._directory / "encoding.json").read_text())
        self._fixed = self._model.fixed | {self._model.labels.split()[0]: str(task)}
        space = json.loads((self._directory / "config_space.json").read_text())
        self._settings = [h for h in space["hyperparameters"] if h["name"] not in self._fixed]
        self._conditions = {
            c["child"]: (c["parent"], c.get("values") or [c["value"]]) for c in space["conditions"]
        }

    @cached_property
    def _session(self) -> Any:
        options = onnxruntime.SessionOptions()
        options.intra_op_num_threads = 1
        return onnxruntime.InferenceSession(self._directory / "model.onnx", options)

    def native_variables(self) -> list[dict[str, Any]]:
        variables = []
        for setting in self._settings:
            variable = _plain(setting)
            if setting["type"] == "uniform_float":
                variable["type"] = "real"
            if setting.get("log"):
                variable["scale"] = "log"
            if setting["name"] in self._conditions:
                parent, labels = self._conditions[setting["name"]]
                variable["when"] = " || ".join(f'{parent} == "{label}"' for label in labels)
            variables.append(variable)
        return variables

    def mapped_variables(self) -> list[dict[str, Any]]:
        levels = {"min": 0, "max": MAPPED_LEVELS - 1}
        return [_plain(s) | (levels if _is_mapped(s) else {}) for s in self._settings]

    def evaluate_mapped(self, columns: Columns) -> Reals:
        mapped = {
            s["name"]: _value_at(s, columns[s["name"]] / (MAPPED_LEVELS - 1))
            for s in self._settings
            if _is_mapped(s)
        }
        return self.evaluate({**columns, **mapped})

    def evaluate(self, columns: Columns) -> Reals:
        """Both objectives, minimised, and then the model's inputs: equal rows are one model."""
        count = len(next(iter(columns.values())))
        given = {**columns, **{name: np.full(count, v) for name, v in self._fixed.items()}}
        for child, (parent, labels) in self._conditions.items():
            given[child] = np.where(np.isin(given[parent], labels), given.get(child, 0), 0)
        numbers = np.column_stack([given[name] for name in self._model.numbers.split()])
        codes = [[self._codes[name][v] for v in given[name]] for name in self._model.labels.split()]
        inputs = {"x_cont": numbers.astype(np.float32), "x_cat": np.array(codes, np.int32).T}
        (outputs,) = self._session.run(None, inputs)
        objectives = [-outputs[:, self._model.score], outputs[:, self._model.cost]]
        return np.column_stack([*objectives, *inputs.values()]).astype(np.float64)

    def sample(self, count: int) -> Reals:
        """The objectives of random designs, many of them at the ends of their ranges."""
        random = np.random.default_rng(0)
        columns = {
            s["name"]: random.choice(s["choices"], count)
            if "choices" in s
            else _value_at(s, random.uniform(-0.15, 1.15, count).clip(0, 1))
            for s in self._settings
        }
        return self.evaluate(columns)[:, :2]


def _plain(setting: dict[str, Any]) -> dict[str, Any]:
    if "choices" in setting:
        return {"name": setting["name"], "choices": setting["choices"]}
    return {"name": setting["name"], "min": setting["lower"], "max": setting["upper"]}


def _is_mapped(setting: dict[str, Any]) -> bool:
    return bool(setting["type"] == "uniform_float" or setting.get("log"))


def _value_at(setting: dict[str, Any], places: NDArray[Any]) -> Reals:
    low, high = setting["lower"], setting["upper"]
    values: Reals = low * (high / low) ** places if setting["log"] else low + (high - low) * places
    return values.round() if setting["type"] == "uniform_int" else values


def tasks() -> list[Task]:
    """None, with a message, if the data is absent."""
    try:
        return [Task(name, task) for name, model in _MODELS.items() for task in model.tasks]
    except FileNotFoundError as error:
        print(f"skipping the YAHPO tasks: {error}")
        return []
