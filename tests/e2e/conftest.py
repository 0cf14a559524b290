import pytest

from bench.postgres.cluster import Cluster
from tests.e2e.support import Api


@pytest.fixture(scope="session")
def postgres():
    with Cluster() as cluster:
        yield cluster


@pytest.fixture
def api(server):
    client = Api(server)
    yield client
    client.channel.close()
