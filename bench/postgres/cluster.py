"""A PostgreSQL of our own, which has no socket but the one in its folder."""

import itertools
import os
import shutil
import subprocess
import tempfile
from pathlib import Path
from typing import Self

_SCRIPT = Path(__file__).resolve().parents[2] / "tests" / "run-postgres"
_PROGRAMS = Path(os.environ.get("POSTGRES_BIN", "/usr/lib/postgresql/15/bin"))
_MEMORY = "/dev/shm"
SOCKET = ".s.PGSQL.5432"


class Cluster:
    """Its superuser is `admin`. Only a user called `guarded` needs a password."""

    def __init__(self, *, on_disk: bool = False) -> None:
        """Memory is much quicker, and keeps as much as a disk does when only processes die."""
        has_room = os.path.isdir(_MEMORY) and shutil.disk_usage(_MEMORY).free > 1 << 30
        self._parent = _MEMORY if has_room and not on_disk else "/tmp"

    def __enter__(self) -> Self:
        # Short, for the socket's sake, and within reach of the user that it runs as.
        self.directory = Path(tempfile.mkdtemp(prefix="physarum-postgres-", dir=self._parent))
        self._numbers = itertools.count()
        self._process = subprocess.Popen(
            [_SCRIPT, self.directory], stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True
        )
        self._expect("ready")
        return self

    def __exit__(self, *_: object) -> None:
        self._process.communicate()
        shutil.rmtree(self.directory)

    def stop(self, *, crash: bool) -> None:
        print("immediate" if crash else "fast", file=self._process.stdin, flush=True)
        self._expect("stopped")

    def start(self) -> None:
        print("start", file=self._process.stdin, flush=True)
        self._expect("ready")

    def url(self, name: str, user: str = "admin", directory: Path | None = None) -> str:
        return f"postgresql://{user}@/{name}?host={directory or self.directory}&port=5432"

    def new_database(self) -> str:
        name = f"store_{next(self._numbers)}"
        self.sql(f"CREATE DATABASE {name}")
        return name

    def dump(self, name: str) -> str:
        """As plain SQL, less the comments and the commands that only some versions of psql know."""
        command = [str(_PROGRAMS / "pg_dump"), "--no-owner", self.url(name)]
        lines = subprocess.check_output(command, text=True).splitlines(keepends=True)
        dropped = ("--", "\n", "\\restrict", "\\unrestrict")
        return "".join(line for line in lines if not line.startswith(dropped))

    def restore(self, dump: Path) -> str:
        """Returns the new database's name."""
        name = self.new_database()
        self._psql(name, "--set", "ON_ERROR_STOP=1", "--file", str(dump))
        return name

    def settle(self) -> None:
        """Gives it log files to use again, as one that is in use has, and syncs what is pending."""
        for _ in range(5):
            self.sql("SELECT pg_logical_emit_message(true, '', ''), pg_switch_wal()")
        self.sql("CHECKPOINT")

    def sql(self, statement: str, database: str = "postgres") -> str:
        return self._psql(database, "--command", statement)

    def _psql(self, database: str, *flags: str) -> str:
        command = [str(_PROGRAMS / "psql"), "-qAtX", *flags, self.url(database)]
        return subprocess.check_output(command, text=True).strip()

    def _expect(self, word: str) -> None:
        assert self._process.stdout
        if self._process.stdout.readline().strip() != word:
            raise RuntimeError(f"PostgreSQL is not {word}: see {self.directory}")
