"""Witnesses that outlast failovers."""

import threading

from bench.faults.witness import Cell, Witness
from bench.server import Server


class Follower:
    """Keeps a witness on every server, so one that is replaced still gets results to answer."""

    def __init__(self, servers: list[Server], job_id: str) -> None:
        self.acknowledged: list[Cell] = []
        self._stopped = threading.Event()
        self._threads = [
            threading.Thread(target=self._follow, args=[server, job_id], daemon=True)
            for server in servers
        ]
        for thread in self._threads:
            thread.start()

    def stop(self) -> None:
        self._stopped.set()
        for thread in self._threads:
            thread.join()

    def _follow(self, server: Server, job_id: str) -> None:
        while not self._stopped.wait(0.05):
            self.acknowledged += [cell for cell, _ in Witness(server, job_id).testimony()]
