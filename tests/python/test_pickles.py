import pickle
from pathlib import Path

import physarum

from tests.python.support import cells_of, data_of, evaluate, true_front

PICKLE = Path(__file__).parents[1] / "fixtures" / "python-0.1.pickle"


def test_what_release_0_1_pickled_still_loads(tmp_path):
    kept = pickle.loads(PICKLE.read_bytes())

    assert all(type(item) is getattr(physarum, type(item).__name__) for item in kept.values())
    result = kept["result"]
    assert cells_of(result) == true_front() and len(result.history) == 64
    assert repr(result).startswith(f"A front of {len(true_front())} from 64 evaluations")
    assert kept["solution"].objectives == evaluate(kept["solution"])
    assert kept["error"].result == result and kept["receipt"].disposition == "recorded"
    assert kept["problem"].variables[0] == physarum.Integer("i", 0, 3)
    assert cells_of(result.pick()) < true_front()
    assert data_of(result.report(tmp_path / "old.html"))["size"] == len(result)
