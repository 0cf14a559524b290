"""Optuna's own tests of a sampler."""

import physarum
import pytest
from optuna.testing import pytest_samplers


class TestOptunaSuite(
    pytest_samplers.BasicSamplerTestCase,
    pytest_samplers.RelativeSamplerTestCase,
    pytest_samplers.MultiObjectiveSamplerTestCase,
):
    @pytest.fixture
    def sampler(self):
        with physarum.optuna.Sampler(seed=1) as sampler:
            yield lambda: sampler
