"""Workers on a Dask cluster. Each of its threads drives a worker process, just as on this machine."""

import pickle
import secrets
from collections.abc import Callable, Sequence
from concurrent.futures import CancelledError
from contextlib import suppress
from typing import Any

import msgspec

from launch.experiment.design import Batch
from launch.experiment.records import RunRecord, record_of
from launch.experiment.workers.local import BatchResults, ProcessPool
from planning.errors import InputError, RunError

CONNECT_SECONDS = 10

_pools: dict[str, ProcessPool] = {}  # on a Dask worker, by experiment


def perform_on_cluster(batches: Sequence[Batch], address: str, tell: Callable[[str], None]) -> BatchResults:
    """Each batch with its records, as they finish. Dask gives the batches of a lost worker to the others."""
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
            client.submit(_perform, experiment, pickle.dumps(batch), key=f"run-{experiment}-{n}", priority=-n): batch
            for n, batch in enumerate(batches)
        }
        for future in as_completed(futures, loop=client.loop):
            batch = futures.pop(future)
            yield batch, _records(future, batch, address)
    finally:
        with suppress(Exception):  # the scheduler may be gone
            if client.status == "running":
                client.run(_close_pool, experiment, on_error="ignore", callback_timeout=CONNECT_SECONDS)
        client.close()


def _records(future: Any, batch: Batch, address: str) -> list[RunRecord]:
    try:
        return msgspec.json.decode(future.result(), type=list[RunRecord])
    except CancelledError:
        raise RunError(f"The scheduler at {address} is gone. Run the same command again to continue.") from None
    except Exception as error:
        return [record_of(job, error=f"the cluster reports {type(error).__name__}: {error}") for job in batch]


def _perform(experiment: str, batch: bytes) -> bytes:
    return msgspec.json.encode(_pools.setdefault(experiment, ProcessPool()).perform(pickle.loads(batch)))


def _close_pool(experiment: str) -> None:
    _pools.setdefault(experiment, ProcessPool()).close()
