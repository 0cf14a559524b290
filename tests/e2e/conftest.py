import pytest

from tests.e2e.support import Api


@pytest.fixture
def api(server):
    client = Api(server)
    yield client
    client.channel.close()
