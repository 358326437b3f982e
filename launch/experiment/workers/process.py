"""A worker process: batches come in on standard input, records go out on standard output."""

import os
import pickle
import signal
import sys
import threading
from queue import SimpleQueue

import msgspec

from launch.experiment.design import Batch
from launch.experiment.workers.measuring import measure


def serve() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    incoming, outgoing = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)  # plug-ins may read and print
    os.dup2(2, 1)
    batches: SimpleQueue[Batch] = SimpleQueue()

    def listen() -> None:
        """Queue batches until the parent ends, however it does, and then exit, even in the middle of a run."""
        try:
            while True:
                batches.put(pickle.load(incoming))
        finally:
            os._exit(0)

    threading.Thread(target=listen, daemon=True).start()
    while True:
        for record in measure(batches.get()):
            sys.stdout.flush()
            outgoing.write(msgspec.json.encode(record) + b"\n")
            outgoing.flush()


if __name__ == "__main__":
    serve()
