"""What a result's evaluations show."""

from __future__ import annotations

import json
from dataclasses import dataclass, field


@dataclass(frozen=True, repr=False)
class Explanation:
    """Prints as `physarum explain` does."""

    importances: dict[str, dict[str, float]]
    """By objective, each variable's share, the largest first. Empty where the data is too thin."""
    r_squared: dict[str, float | None]
    """By objective, how well its model predicts unseen evaluations. None if there is no model."""
    sentences: list[str]
    """The findings on each objective, on the front and on failures, and then any caveats."""
    text: str = field(compare=False)

    def __repr__(self) -> str:
        return self.text


def read_explanation(document: str) -> Explanation:
    found = json.loads(document)
    objectives = found["objectives"]
    findings = [sentence for objective in objectives for sentence in objective["sentences"]]
    return Explanation(
        importances={
            objective["name"]: {one["variable"]: one["importance"] for one in objective["effects"]}
            for objective in objectives
        },
        r_squared={objective["name"]: objective["r_squared"] for objective in objectives},
        sentences=findings + found["front"] + found["failures"] + found["caveats"],
        text=found["text"].rstrip(),
    )
