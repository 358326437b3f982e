"""An endpoint on a ZeroMQ broker."""

import asyncio

import zmq
from zmq.utils.monitor import recv_monitor_message

from bus.address import Address
from bus.broker import CUT_OFF, QUEUE_LIMIT
from bus.keys import Key
from bus.node import Notifier

_REFUSALS = zmq.EVENT_HANDSHAKE_FAILED_AUTH | zmq.EVENT_HANDSHAKE_FAILED_PROTOCOL
_EVENTS, _READABLE, _WITHOUT_WAITING = int(zmq.EVENTS), int(zmq.POLLIN), int(zmq.NOBLOCK)  # enum arithmetic is slow


class RefusedError(ConnectionError):
    """The broker does not accept this key, or the lack of one."""


class SocketEndpoint:
    """A connection to a broker, which mends itself. A `probing` one raises `RefusedError` rather than stay silent."""

    def __init__(self, address: Address, key: Key | None = None, *, probing: bool = False) -> None:
        self._socket: zmq.SyncSocket = zmq.Context.instance().socket(zmq.XSUB)
        options: dict[int, int | bytes] = {
            zmq.SNDHWM: QUEUE_LIMIT,
            zmq.RCVHWM: QUEUE_LIMIT,
            zmq.MAXMSGSIZE: CUT_OFF,
            zmq.IPV6: ":" in address.host,
            zmq.LINGER: 200,  # milliseconds for a last frame to leave
        }
        if key is not None:
            options[zmq.CURVE_PUBLICKEY], options[zmq.CURVE_SECRETKEY] = key.public.encode(), key.secret.encode()
            options[zmq.CURVE_SERVERKEY] = key.server.encode()
        for option, value in options.items():
            self._socket.set(option, value)
        self._refusals = self._socket.get_monitor_socket(_REFUSALS) if probing else None
        self._socket.connect(str(address))
        self._descriptor: int = self._socket.fileno()
        self._notifier = Notifier()
        self._loop: asyncio.AbstractEventLoop | None = None

    def subscribe(self, prefix: str) -> None:
        self._socket.send(b"\1" + prefix.encode())

    def send(self, frame: bytes) -> None:
        self._socket.send(frame)

    async def receive(self, timeout: float) -> bytes | None:
        if self._refusals is not None and self._refusals.poll(0):
            raise RefusedError(recv_monitor_message(self._refusals)["event"].name)
        # The descriptor signals a change of state only, so the state must be read before every wait.
        if not self._is_readable():
            if self._loop is None:
                self._loop = asyncio.get_running_loop()
                self._loop.add_reader(self._descriptor, self._notifier.notify)
            await self._notifier.wait(timeout)
            if not self._is_readable():
                return None
        return self._socket.recv(_WITHOUT_WAITING)

    def close(self) -> None:
        if self._loop is not None:
            self._loop.remove_reader(self._descriptor)
        if self._refusals is not None:
            self._socket.disable_monitor()
            self._refusals.close(linger=0)
        self._socket.close()

    def _is_readable(self) -> bool:
        return bool(int(self._socket.get(_EVENTS)) & _READABLE)
