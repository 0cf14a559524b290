import re
from pathlib import Path

import physarum


def test_the_manual_s_code_runs(tmp_path, monkeypatch):
    manual = (Path(__file__).parents[2] / "docs" / "python.md").read_text()
    monkeypatch.chdir(tmp_path)
    names = {}
    budgets = []

    for block in re.findall(r"```python\n(.*?)```", manual, re.DOTALL):
        exec(block, names)
        if result := names.pop("result", None):
            budgets.append(result.status.evaluations)

    assert len(budgets) == 4 and budgets[2:] == [200, 50]
    with physarum.Client() as client:
        assert client.validate(names["network"]) == []
