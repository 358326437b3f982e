"""The launcher's side of a run in processes: it starts the supervisor, watches the bus, and waits for the end."""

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
from launch.running.display import Display, DisplayWatcher
from launch.running.group import MachineSpec, ProcessStatus
from planning.errors import InputError, RunError

GRACE = 4.0  # seconds for processes to end by themselves once the clock has said that the run is over

# The supervisor gets the launcher's import path, so that it finds the same packages and plug-ins.
_BOOT = "import runpy, sys; sys.path[:] = sys.argv[2:]; runpy.run_module('launch.running.supervisor', None, '__main__')"


async def supervise(spec: MachineSpec, watcher: DisplayWatcher) -> None:
    """Run a machine's processes to the end of the day. Raises `RunError` naming whoever kept it from that."""
    with _supervisor(spec) as (process, pipe):
        watching = asyncio.create_task(drive(watcher, spec.connect()))
        ending = asyncio.create_task(_final_status(process, pipe, watcher.displays))
        try:
            await asyncio.wait([watching, ending], return_when=asyncio.FIRST_COMPLETED)
            if watching.done():
                watching.result()
                await asyncio.wait([ending], timeout=GRACE)
            heard = ProcessStatus("failed", watcher.error) if watcher.error else ProcessStatus("done")
            status = ending.result() if ending.done() else heard
            if status.kind == "refused":
                raise InputError(status.text)
            if status.kind == "failed":
                watcher.report_failure(status.text)  # for the log, and for other machines
                await asyncio.wait([watching], timeout=1.0)
                raise RunError(watcher.error or status.text)
        finally:
            watching.cancel()
            ending.cancel()
            await asyncio.gather(watching, ending, return_exceptions=True)


async def _final_status(process: subprocess.Popen[bytes], pipe: BinaryIO, displays: Sequence[Display]) -> ProcessStatus:
    reader = asyncio.StreamReader()
    transport, _ = await asyncio.get_running_loop().connect_read_pipe(
        lambda: asyncio.StreamReaderProtocol(reader), pipe
    )
    try:
        async for line in reader:
            status = msgspec.json.decode(line, type=ProcessStatus)
            if status.kind != "restarted":
                return status
            for display in displays:
                display.notice(status.text)
    finally:
        transport.close()
    return ProcessStatus("failed", f"The supervisor of the agents' processes (process {process.pid}) has died.")


@contextmanager
def _supervisor(spec: MachineSpec) -> Iterator[tuple[subprocess.Popen[bytes], BinaryIO]]:
    if not hasattr(os, "fork"):
        raise InputError("Agents in processes of their own need Linux, macOS or WSL. Here, add --processes 0.")
    reading, writing = os.pipe()
    process = subprocess.Popen(
        [sys.executable, "-c", _BOOT, str(writing), *map(str, sys.path)],
        stdin=subprocess.PIPE,
        stdout=2,  # what a plug-in prints must not mix with the result
        pass_fds=[writing] if spec.listener is None else [writing, spec.listener],
        start_new_session=True,  # Ctrl-C is for the launcher alone
        env=os.environ | {"OPENBLAS_NUM_THREADS": "1", "PYTHONUNBUFFERED": "1"},
    )
    os.close(writing)
    assert process.stdin is not None
    try:
        with suppress(BrokenPipeError):  # its death is reported as the final status
            process.stdin.write(msgspec.json.encode(spec, enc_hook=os.fspath) + b"\n")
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
