import pytest

from tests.harness import BINARIES, Cli, Server


@pytest.fixture(autouse=True)
def binaries(monkeypatch):
    """Where physarum and physarumd are."""
    monkeypatch.setenv("PHYSARUMD", str(BINARIES / "physarumd"))
    monkeypatch.delenv("PHYSARUM_SERVER", raising=False)
    return BINARIES


@pytest.fixture
def start_server(tmp_path):
    """Starts a server with the given flags."""
    servers = []

    def start(*flags, **options):
        directory = tmp_path / f"server-{len(servers)}"
        directory.mkdir()
        servers.append(Server(directory, *flags, **options).start())
        return servers[-1]

    yield start
    for server in servers:
        server.stop()


@pytest.fixture
def server(start_server):
    return start_server("--restart-grace-seconds", 0.2)


@pytest.fixture
def cli(tmp_path):
    command = Cli(tmp_path)
    yield command
    command.close()
