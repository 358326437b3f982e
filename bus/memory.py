"""A bus within one process: the same frames and topics, without sockets."""

from collections import deque
from collections.abc import Callable

from bus.node import Notifier


class MemoryEndpoint:
    def __init__(self, bus: "MemoryBus") -> None:
        self.prefixes: tuple[bytes, ...] = ()
        self._bus = bus
        self._frames: deque[bytes] = deque()
        self._notifier = Notifier()

    def subscribe(self, prefix: str) -> None:
        self.prefixes += (prefix.encode(),)

    def send(self, frame: bytes) -> None:
        for endpoint in self._bus.endpoints:
            if frame.startswith(endpoint.prefixes):
                self._bus.carry(endpoint, frame)

    def deliver(self, frame: bytes) -> None:
        self._frames.append(frame)
        self._notifier.notify()

    async def receive(self, timeout: float) -> bytes | None:
        if not self._frames:
            await self._notifier.wait(timeout)
        return self._frames.popleft() if self._frames else None

    def close(self) -> None:
        self._bus.endpoints.remove(self)


class MemoryBus:
    """Connects endpoints within one process. A simulation can give a `carry` that loses, repeats or delays frames."""

    def __init__(self, carry: Callable[[MemoryEndpoint, bytes], None] = MemoryEndpoint.deliver) -> None:
        self.carry = carry
        self.endpoints: list[MemoryEndpoint] = []

    def connect(self) -> MemoryEndpoint:
        self.endpoints.append(MemoryEndpoint(self))
        return self.endpoints[-1]
