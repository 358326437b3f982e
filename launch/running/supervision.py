"""The launcher's side of a run in processes: it starts the supervisor, watches the bus, and waits for the verdict."""

import asyncio
import os
import signal
import subprocess
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from typing import BinaryIO

import msgspec

from bus.node import drive
from clock.watcher import Watcher
from launch.running.audience import Audience
from launch.running.roles import Job, Word
from planning.errors import InputError, RunError

GRACE = 4.0  # seconds for processes to end by themselves once the clock has said that the run is over

# The supervisor gets the launcher's import path, so that it finds the same packages and plug-ins.
_BOOT = "import runpy, sys; sys.path[:] = sys.argv[2:]; runpy.run_module('launch.running.supervisor', None, '__main__')"


async def supervise(job: Job, watcher: Watcher, audiences: Sequence[Audience]) -> None:
    """Run the job's processes to the end of the day. Raises `RunError` naming whoever kept it from that."""
    with _supervisor(job) as (process, pipe):
        watching = asyncio.create_task(drive(watcher, job.connect()))
        verdict = asyncio.create_task(_verdict(process, pipe, audiences))
        try:
            await asyncio.wait([watching, verdict], return_when=asyncio.FIRST_COMPLETED)
            if watching.done():
                watching.result()
                await asyncio.wait([verdict], timeout=GRACE)
            word = (
                verdict.result() if verdict.done() else Word("failed" if watcher.error else "done", watcher.error or "")
            )
            if word.kind == "refused":
                raise InputError(word.text)
            if word.kind == "failed":
                watcher.report_failure(word.text)  # for the log, and for other machines
                await asyncio.wait([watching], timeout=1.0)
                raise RunError(watcher.error or word.text)
        finally:
            watching.cancel()
            verdict.cancel()
            await asyncio.gather(watching, verdict, return_exceptions=True)


async def _verdict(process: subprocess.Popen[bytes], pipe: BinaryIO, audiences: Sequence[Audience]) -> Word:
    reader = asyncio.StreamReader()
    transport, _ = await asyncio.get_running_loop().connect_read_pipe(
        lambda: asyncio.StreamReaderProtocol(reader), pipe
    )
    try:
        async for line in reader:
            word = msgspec.json.decode(line, type=Word)
            if word.kind != "restarted":
                return word
            for audience in audiences:
                audience.notice(word.text)
    finally:
        transport.close()
    return Word("failed", f"The supervisor of the agents' processes (process {process.pid}) has died.")


@contextmanager
def _supervisor(job: Job) -> Iterator[tuple[subprocess.Popen[bytes], BinaryIO]]:
    if not hasattr(os, "fork"):
        raise InputError("Agents in processes of their own need Linux, macOS or WSL. Here, add --processes 0.")
    reading, writing = os.pipe()
    process = subprocess.Popen(
        [sys.executable, "-c", _BOOT, str(writing), *map(str, sys.path)],
        stdin=subprocess.PIPE,
        stdout=2,  # what a plug-in prints must not mix with the result
        pass_fds=[writing] if job.listener is None else [writing, job.listener],
        start_new_session=True,  # Ctrl-C is for the launcher alone
        env=os.environ | {"OPENBLAS_NUM_THREADS": "1", "PYTHONUNBUFFERED": "1"},
    )
    os.close(writing)
    assert process.stdin is not None
    try:
        with suppress(BrokenPipeError):  # its death is the verdict
            process.stdin.write(msgspec.json.encode(job) + b"\n")
            process.stdin.flush()
        with os.fdopen(reading, "rb") as pipe:
            yield process, pipe
    finally:
        with suppress(BrokenPipeError):
            process.stdin.close()
        try:
            process.wait(GRACE)
        except (subprocess.TimeoutExpired, KeyboardInterrupt):
            os.killpg(process.pid, signal.SIGKILL)
            process.wait()
