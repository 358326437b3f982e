"""Workers on a Dask cluster. Each of its threads drives a worker process, just as on this machine."""

import pickle
import secrets
from collections.abc import Callable, Sequence
from concurrent.futures import CancelledError
from contextlib import suppress
from typing import Any

import msgspec

from launch.experiment.design import Task
from launch.experiment.records import Record, record_of
from launch.experiment.workers.local import Crew, Finished
from planning.errors import InputError, RunError

CONNECT_SECONDS = 10

_crews: dict[str, Crew] = {}  # on a Dask worker, by experiment


def perform_on_cluster(tasks: Sequence[Task], address: str, tell: Callable[[str], None]) -> Finished:
    """Each task with its records, as they finish. Dask gives the tasks of a lost worker to the others."""
    try:
        from distributed import Client, as_completed
    except ImportError:
        raise InputError("--scheduler needs Dask: pip install 'cartofleet[cluster]'") from None
    try:
        client = Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"Cannot reach a Dask scheduler at {address}: {error}") from None
    experiment = secrets.token_hex(8)
    try:
        if not client.nthreads():
            tell(f"The scheduler at {address} has no workers yet. Waiting for them.")
        futures = {
            client.submit(_perform, experiment, pickle.dumps(task), key=f"run-{experiment}-{n}", priority=-n): task
            for n, task in enumerate(tasks)
        }
        for future in as_completed(futures, loop=client.loop):
            task = futures.pop(future)
            yield task, _records(future, task, address)
    finally:
        with suppress(Exception):  # the scheduler may be gone
            if client.status == "running":
                client.run(_dismiss, experiment, on_error="ignore", callback_timeout=CONNECT_SECONDS)
        client.close()


def _records(future: Any, task: Task, address: str) -> list[Record]:
    try:
        return msgspec.json.decode(future.result(), type=list[Record])
    except CancelledError:
        raise RunError(f"The scheduler at {address} is gone. Run the same command again to continue.") from None
    except Exception as error:
        return [record_of(job, error=f"the cluster reports {type(error).__name__}: {error}") for job in task]


def _perform(experiment: str, task: bytes) -> bytes:
    return msgspec.json.encode(_crews.setdefault(experiment, Crew()).perform(pickle.loads(task)))


def _dismiss(experiment: str) -> None:
    _crews.setdefault(experiment, Crew()).dismiss()
