"""The bus beside a bare pyzmq echo through the same kind of broker: round trips, and messages a second.

Every figure has three processes: the broker, one that asks and one that answers. Ours go through the shell, envelope
and validation that every packet does. The clock's figure is a whole round: granting, an agent's turn, and the log.
"""

import asyncio
import multiprocessing
import time
from contextlib import contextmanager
from statistics import median

import zmq
from msgspec import Struct

from agents import Phase
from benchmarks.common import show
from bus.address import ANY_LOOPBACK_PORT, local_address
from bus.broker import run_broker
from bus.node import Node, drive
from bus.sockets import SocketEndpoint

TRIPS, REPEATS, WINDOW = 5000, 5, 100
PAYLOAD = "x" * 100


class Ping(Struct):
    payload: str


class Echo(Node):
    understands = Ping

    def __init__(self):
        super().__init__("benchmark", ["ping/"])

    def receive(self, packet, now):
        self.send("pong/", packet)

    def tick(self, now):
        return now + 1


class Asker(Node):
    """Keeps `window` pings on their way."""

    understands = Ping

    def __init__(self, window):
        super().__init__("benchmark", ["pong/"])
        self.times, self._window = [], window
        self.send("ping/", Ping(PAYLOAD))

    def receive(self, packet, now):
        self.times.append(now)
        self.finished = len(self.times) > TRIPS
        for _ in range(self._window if len(self.times) == 1 else 1):
            self.send("ping/", packet)

    def tick(self, now):
        return now + 1


def our_echo(address):
    asyncio.run(drive(Echo(), SocketEndpoint(address)))


def our_seconds(address, window):
    asker = Asker(window)
    asyncio.run(drive(asker, SocketEndpoint(address)))
    return asker.times[-1] - asker.times[0]


def bare_socket(address, topic):
    socket = zmq.Context.instance().socket(zmq.XSUB)
    socket.linger = 0
    socket.connect(str(address))
    socket.send(b"\1" + topic)
    return socket


def bare_echo(address):
    socket = bare_socket(address, b"ping/")
    while True:
        socket.send(b"pong/" + socket.recv()[5:])


def bare_seconds(address, window):
    with bare_socket(address, b"pong/") as socket:
        frame = b"ping/" + PAYLOAD.encode()
        socket.send(frame)
        socket.recv()
        started = time.monotonic()
        for _ in range(window):
            socket.send(frame)
        for _ in range(TRIPS):
            socket.recv()
            socket.send(frame)
        return time.monotonic() - started


@contextmanager
def serving(echo):
    spawn = multiprocessing.get_context("spawn")
    with ANY_LOOPBACK_PORT.listen() as listener:
        address = local_address(listener)
        processes = [spawn.Process(target=run_broker, args=(listener,)), spawn.Process(target=echo, args=(address,))]
        try:
            for process in processes:
                process.start()
            time.sleep(2)  # for the echo to subscribe
            yield address
        finally:
            for process in processes:
                process.kill()
                process.join()


def measure(name, echo, seconds):
    with serving(echo) as address:
        trip = median(seconds(address, 1) for _ in range(REPEATS)) / TRIPS
        rate = 2 * TRIPS / median(seconds(address, WINDOW) for _ in range(REPEATS))
    show(f"{name}: round trip, microseconds", trip * 1e6)
    show(f"{name}: messages a second, {WINDOW} in flight", int(rate))
    return trip


class Restless:
    """Takes a turn at every unit of time."""

    topics = ()

    def step(self, turn):
        turn.wake_at(turn.now + 1 if turn.now < 300 else None, Phase.MOVE)


def round_time(agents):
    from launch import run
    from tests.support.days import day_of

    restless = dict.fromkeys(map(str, range(agents)), "benchmarks.bus:Restless")
    result = run(day_of(due=300), "examples/strategy.py:CheapestInsertion", agents=restless, processes=None).result
    show(f"A logged round of the clock, {agents} in it, milliseconds", result.seconds.day / 300 * 1e3)


if __name__ == "__main__":
    bare = measure("Bare pyzmq", bare_echo, bare_seconds)
    ours = measure("Cartofleet", our_echo, our_seconds)
    show("Our round trip over the bare one", ours / bare, "at most", 2)
    for count in (1, 100):
        round_time(count)
