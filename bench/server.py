"""A physarumd on loopback, for the benchmarks that load it or kill it."""

import os
import subprocess
from pathlib import Path
from typing import Self

import grpc

CHANNEL_OPTIONS = [
    ("grpc.enable_http_proxy", 0),
    ("grpc.use_local_subchannel_pool", 1),  # A connection for each channel.
    ("grpc.initial_reconnect_backoff_ms", 100),
    ("grpc.max_reconnect_backoff_ms", 100),
]


class Server:
    """Keeps its port through restarts."""

    def __init__(
        self, data_dir: Path, *flags: str, program: str | Path = "physarumd", database: str = ""
    ) -> None:
        """With a `database`, `data_dir` only names the log."""
        self.data_dir = data_dir
        self.address = "127.0.0.1:0"
        self.program = program
        self.log = data_dir.with_name(f"{data_dir.name}.log")
        store = ["--database", database] if database else ["--data-dir", str(data_dir)]
        self._flags = [*store, *flags]

    def __enter__(self) -> Self:
        self.start()
        return self

    def __exit__(self, *_: object) -> None:
        self.kill()

    def launch(self) -> None:
        """Does not wait for it to listen."""
        with self.log.open("a") as log:
            self._process = subprocess.Popen(
                [self.program, *self._flags, "--listen", self.address],
                stdout=subprocess.PIPE,
                stderr=log,
                text=True,
            )

    def start(self) -> None:
        self.launch()
        assert self._process.stdout
        line = self._process.stdout.readline()
        if not line.startswith(("listening on ", "standing by for ")):
            self.kill()
            raise RuntimeError(f"physarumd did not start: {self.log.read_text()[-2000:]}")
        self.address = line.split()[-1]

    def kill(self) -> None:
        with self._process:
            self._process.kill()

    def signal(self, number: int) -> None:
        self._process.send_signal(number)

    def channel(self) -> grpc.Channel:
        return grpc.insecure_channel(self.address, CHANNEL_OPTIONS)

    def peak_megabytes(self) -> float:
        status = Path(f"/proc/{self._process.pid}/status").read_text()
        return int(status.partition("VmHWM:")[2].split()[0]) / 1024

    def cpu_seconds(self) -> float:
        fields = Path(f"/proc/{self._process.pid}/stat").read_text().rpartition(")")[2].split()
        return (int(fields[11]) + int(fields[12])) / os.sysconf("SC_CLK_TCK")
