"""Worker processes on this machine."""

import os
import pickle
import subprocess
import sys
import threading
from collections.abc import Callable, Generator, Sequence
from concurrent.futures import ThreadPoolExecutor, as_completed
from contextlib import suppress

import msgspec

from launch.experiment.design import Batch
from launch.experiment.records import RunRecord, record_of
from planning.errors import RunError

BatchResults = Generator[tuple[Batch, list[RunRecord]], None, None]
Performer = Callable[[Sequence[Batch]], BatchResults]

SINGLE_THREADED = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")


class WorkerProcess:
    """One process that does batches of runs, and the pipes to it."""

    def __init__(self) -> None:
        environment = os.environ | SINGLE_THREADED | {"PYTHONPATH": os.pathsep.join(p or "." for p in sys.path)}
        command, pipe = [sys.executable, "-P", "-m", "launch.experiment.workers.process"], subprocess.PIPE
        # With a group of its own, Ctrl-C reaches only the parent. A session of its own would also escape `nice`.
        self.process = subprocess.Popen(command, stdin=pipe, stdout=pipe, env=environment, process_group=0)

    def perform(self, batch: Batch) -> list[RunRecord]:
        """The batch's records. If the process dies, they end with a failure of the run that it was doing."""
        assert self.process.stdin and self.process.stdout
        with suppress(OSError):
            self.process.stdin.write(pickle.dumps(batch))
            self.process.stdin.flush()
        records: list[RunRecord] = []
        for job in batch:
            if not (line := self.process.stdout.readline()).endswith(b"\n"):
                status = self.process.wait()
                cause = f"was ended by signal {-status}" if status < 0 else f"exited with status {status}"
                return [*records, record_of(job, error=f"its worker process {cause}")]
            records.append(msgspec.json.decode(line, type=RunRecord))
        return records

    def close(self) -> None:
        self.process.kill()
        self.process.wait()
        for pipe in filter(None, (self.process.stdin, self.process.stdout)):
            with suppress(OSError):
                pipe.close()


class ProcessPool:
    """Worker processes, one for each thread that calls `perform` at once. They are kept, with their kernels loaded."""

    def __init__(self) -> None:
        self._idle: list[WorkerProcess] = []
        self._busy: set[WorkerProcess] = set()
        self._lock, self._closed = threading.Lock(), False

    def perform(self, batch: Batch) -> list[RunRecord]:
        records: list[RunRecord] = []
        while len(records) < len(batch):
            worker = self._acquire()
            records += worker.perform(batch[len(records) :])
            with self._lock:
                self._busy.remove(worker)
                # A failed plug-in may have left a thread running, which would be charged to the next run.
                if self._closed or any(record.error for record in records):
                    worker.close()
                else:
                    self._idle.append(worker)
        return records

    def close(self) -> None:
        with self._lock:
            self._closed = True
            for worker in self._busy:
                worker.process.kill()
            while self._idle:
                self._idle.pop().close()

    def _acquire(self) -> WorkerProcess:
        with self._lock:
            if self._closed:
                raise RunError("The experiment has been stopped.")
            while self._idle and self._idle[-1].process.poll() is not None:
                self._idle.pop().close()
            worker = self._idle.pop() if self._idle else WorkerProcess()
            self._busy.add(worker)
            return worker


def perform_locally(batches: Sequence[Batch], workers: int) -> BatchResults:
    """Each batch with its records, as they finish. Closing the generator ends the processes."""
    pool, threads = ProcessPool(), ThreadPoolExecutor(workers, thread_name_prefix="experiment")
    try:
        futures = {threads.submit(pool.perform, batch): batch for batch in batches}
        for future in as_completed(futures):
            yield futures.pop(future), future.result()
    finally:
        pool.close()
        threads.shutdown(cancel_futures=True)
