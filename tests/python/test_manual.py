import re
from pathlib import Path

import physarum


def code_in(page):
    text = (Path(__file__).parents[2] / "docs" / page).read_text()
    return re.findall(r"```python\n(.*?)```", text, re.DOTALL)


def test_the_manual_s_code_runs(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = {}
    budgets = []

    for block in code_in("reference/python.md"):
        exec(block, names)
        if result := names.pop("result", None):
            budgets.append(result.status.evaluations)

    assert len(budgets) == 4 and budgets[2:] == [200, 50]
    with physarum.Client() as client:
        assert client.validate(names["network"]) == []


def test_the_optuna_page_s_study_runs():
    names = {}
    exec("".join(code_in("guides/optuna.md")), names)
    names["study"].sampler.close()

    assert len(names["study"].trials) == 30 and names["study"].best_value > 0.9
