"""Worker processes on this machine."""

import os
import pickle
import subprocess
import sys
import threading
from collections.abc import Generator, Sequence
from concurrent.futures import ThreadPoolExecutor, as_completed
from contextlib import suppress

import msgspec

from launch.experiment.design import Task
from launch.experiment.records import Record, record_of
from planning.errors import RunError

Finished = Generator[tuple[Task, list[Record]], None, None]

SINGLE_THREADED = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")


class Worker:
    def __init__(self) -> None:
        environment = os.environ | SINGLE_THREADED | {"PYTHONPATH": os.pathsep.join(p or "." for p in sys.path)}
        command, pipe = [sys.executable, "-P", "-m", "launch.experiment.workers.process"], subprocess.PIPE
        # With a group of its own, Ctrl-C reaches only the parent. A session of its own would also escape `nice`.
        self.process = subprocess.Popen(command, stdin=pipe, stdout=pipe, env=environment, process_group=0)

    def perform(self, task: Task) -> list[Record]:
        """If the process dies, the records end with a failure of the run that it was doing."""
        assert self.process.stdin and self.process.stdout
        with suppress(OSError):
            self.process.stdin.write(pickle.dumps(task))
            self.process.stdin.flush()
        records: list[Record] = []
        for job in task:
            if not (line := self.process.stdout.readline()).endswith(b"\n"):
                status = self.process.wait()
                cause = f"was ended by signal {-status}" if status < 0 else f"exited with status {status}"
                return [*records, record_of(job, error=f"its worker process {cause}")]
            records.append(msgspec.json.decode(line, type=Record))
        return records

    def close(self) -> None:
        self.process.kill()
        self.process.wait()
        for pipe in filter(None, (self.process.stdin, self.process.stdout)):
            with suppress(OSError):
                pipe.close()


class Crew:
    """As many workers as there are threads that call `perform` at once. They are kept, with their kernels loaded."""

    def __init__(self) -> None:
        self._idle: list[Worker] = []
        self._busy: set[Worker] = set()
        self._lock, self._dismissed = threading.Lock(), False

    def perform(self, task: Task) -> list[Record]:
        records: list[Record] = []
        while len(records) < len(task):
            worker = self._hire()
            records += worker.perform(task[len(records) :])
            with self._lock:
                self._busy.remove(worker)
                # A failed plug-in may have left a thread running, which would be charged to the next run.
                if self._dismissed or any(record.error for record in records):
                    worker.close()
                else:
                    self._idle.append(worker)
        return records

    def dismiss(self) -> None:
        with self._lock:
            self._dismissed = True
            for worker in self._busy:
                worker.process.kill()
            while self._idle:
                self._idle.pop().close()

    def _hire(self) -> Worker:
        with self._lock:
            if self._dismissed:
                raise RunError("The experiment has been stopped.")
            while self._idle and self._idle[-1].process.poll() is not None:
                self._idle.pop().close()
            worker = self._idle.pop() if self._idle else Worker()
            self._busy.add(worker)
            return worker


def perform_locally(tasks: Sequence[Task], workers: int) -> Finished:
    """Each task with its records, as they finish. Closing the generator ends the processes."""
    crew, threads = Crew(), ThreadPoolExecutor(workers, thread_name_prefix="experiment")
    try:
        futures = {threads.submit(crew.perform, task): task for task in tasks}
        for future in as_completed(futures):
            yield futures.pop(future), future.result()
    finally:
        crew.dismiss()
        threads.shutdown(cancel_futures=True)
