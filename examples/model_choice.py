"""Chooses a forest or an SVM to read handwritten digits, for few errors and a small model.

pip install scikit-learn && python examples/model_choice.py
"""

import pickle
from typing import Any

import physarum
from physarum import Choice, Integer, Minimize, Problem, Real
from sklearn.datasets import load_digits
from sklearn.ensemble import RandomForestClassifier
from sklearn.model_selection import train_test_split
from sklearn.svm import SVC

IMAGES, TEST_IMAGES, DIGITS, TEST_DIGITS = train_test_split(
    *load_digits(return_X_y=True), test_size=0.5, random_state=0
)

PROBLEM = Problem(
    name="model choice",
    variables=[
        Choice("model", {"forest": RandomForestClassifier, "svm": SVC}),
        Integer("n_estimators", 1, 100, scale="log", when="model == forest"),
        Integer("max_depth", 2, 16, when="model == forest"),
        Real("C", 1e-4, 1e3, scale="log", when="model == svm"),
        Choice("kernel", ["linear", "rbf"], when="model == svm"),
        Real("gamma", 1e-6, 1, scale="log", when="kernel == rbf"),
    ],
    objectives=[Minimize("errors", unit="%"), Minimize("size", unit="kB")],
)


def train(cell: dict[str, Any]) -> dict[str, float]:
    """Only the chosen model's settings are in `cell`, so they can be passed on as they are."""
    settings = dict(cell)
    model = settings.pop("model")(**settings, random_state=0).fit(IMAGES, DIGITS)
    return {
        "errors": 100 * (1 - model.score(TEST_IMAGES, TEST_DIGITS)),
        "size": len(pickle.dumps(model)) / 1000,
    }


if __name__ == "__main__":
    result = physarum.solve(PROBLEM, evaluate=train, max_evaluations=60)
    print(result)
    print("The knee:", result.pick().with_labels()[0].variables)
