"""Memory and latency with many workers, each on its own connection, across many jobs."""

import asyncio
import random
import resource
import statistics
import time
from pathlib import Path

import grpc
from physarum.v1 import job_pb2, optimizer_pb2_grpc
from physarum.v1 import optimizer_pb2 as api

from bench.server import CHANNEL_OPTIONS, Server
from bench.service.workload import DEADLINE_SECONDS, answer, create_request

EVALUATION_SECONDS = (0.5, 1.5)


async def work(address: str, job_id: str, joined: asyncio.Event, waits: list[float]) -> None:
    """Adds to `waits` the time from each result to having both its receipt and more work."""
    async with grpc.aio.insecure_channel(address, CHANNEL_OPTIONS) as channel:
        call = optimizer_pb2_grpc.OptimizerStub(channel).Evaluate(timeout=DEADLINE_SECONDS)
        await call.write(api.EvaluateRequest(join=api.Join(job_id=job_id)))
        candidates: list[job_pb2.Candidate] = []
        sent_at, awaiting_receipt = None, False
        async for response in call:
            joined.set()
            candidates += response.candidates
            for receipt in response.receipts:
                if receipt.disposition != job_pb2.DISPOSITION_RECORDED:
                    raise RuntimeError(f"a result was not recorded: {receipt}")
                awaiting_receipt = False
            if awaiting_receipt or not candidates:
                continue
            if sent_at is not None:
                waits.append(time.perf_counter() - sent_at)
            await asyncio.sleep(random.uniform(*EVALUATION_SECONDS))
            sent_at, awaiting_receipt = time.perf_counter(), True
            await call.write(api.EvaluateRequest(results=[answer(candidates.pop())]))


def latency(seconds: list[float]) -> str:
    cuts = statistics.quantiles(seconds, n=100)
    return f"median {1000 * cuts[49]:.1f} ms, p99 {1000 * cuts[98]:.1f} ms"


async def measure(server: Server, workers: int, jobs: int, seconds: float) -> None:
    idle_megabytes = server.peak_megabytes()
    async with (
        asyncio.timeout(DEADLINE_SECONDS + seconds),
        grpc.aio.insecure_channel(server.address, CHANNEL_OPTIONS) as channel,
        asyncio.TaskGroup() as group,
    ):
        stub = optimizer_pb2_grpc.OptimizerStub(channel)
        window = -(-workers // jobs)
        request = create_request(algorithm="exhaustive", parallelism=window, unordered=True)
        ids = [(await stub.CreateJob(request)).job.id for _ in range(jobs)]
        waits: list[float] = []
        tasks = []
        for worker in range(workers):
            joined = asyncio.Event()
            tasks.append(group.create_task(work(server.address, ids[worker % jobs], joined, waits)))
            await joined.wait()

        waits.clear()
        status_waits = []
        began, cpu_before = time.perf_counter(), server.cpu_seconds()
        while (now := time.perf_counter()) < began + seconds:
            await stub.GetJob(api.GetJobRequest(job_id=random.choice(ids)))
            status_waits.append(time.perf_counter() - now)
            await asyncio.sleep(0.02)
        cores = (server.cpu_seconds() - cpu_before) / seconds
        listed = [(await stub.GetJob(api.GetJobRequest(job_id=job_id))).job for job_id in ids]
        connected = sum(job.progress.workers for job in listed)
        running = sum(job.state == job_pb2.JOB_STATE_RUNNING for job in listed)
        for task in tasks:
            task.cancel()
    if (connected, running) != (workers, jobs):
        raise RuntimeError(f"the server held only {connected} workers and {running} jobs")
    print(f"{connected:,} workers on {running} jobs, {len(waits) / seconds:,.0f} results a second")
    print(f"  result to receipt and next candidate: {latency(waits)}")
    print(f"  GetJob meanwhile: {latency(status_waits)}")
    memory = f"{server.peak_megabytes():.0f} MiB at its peak, {idle_megabytes:.0f} MiB idle"
    print(f"  server: {memory}, {cores:.2f} of a core")


def report(directory: Path, workers: int, jobs: int, seconds: float, database: str = "") -> None:
    _, most_files = resource.getrlimit(resource.RLIMIT_NOFILE)
    resource.setrlimit(resource.RLIMIT_NOFILE, (most_files, most_files))
    with Server(directory / "crowd", database=database) as server:
        asyncio.run(measure(server, workers, jobs, seconds))
