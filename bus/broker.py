"""The broker: one XPUB socket that publishes whatever its XSUB peers send up to it.

One socket means one port to open, and that a peer's subscriptions arrive before anything it publishes.
"""

import socket
from contextlib import suppress
from pathlib import Path

import zmq
from zmq.auth.thread import ThreadAuthenticator

from bus.address import local_address
from bus.envelope import MAX_FRAME
from bus.keys import SERVER_KEY, Key, allowed_keys

QUEUE_LIMIT = 2000  # frames kept for a subscriber that does not read; further ones are dropped
CUT_OFF = 2 * MAX_FRAME  # a frame above this is not even received: its sender is disconnected


class _AllowList:
    def __init__(self, keys: frozenset[str]) -> None:
        self._keys = keys

    def callback(self, _domain: str, key: bytes) -> bool:
        return key.decode() in self._keys


def run_broker(listener: socket.socket, keys: Path | None = None) -> None:
    """Relay frames until the process ends. With a key folder, admit only its allow-list, over CURVE."""
    context = zmq.Context()
    context.max_sockets = 16
    relay = context.socket(zmq.XPUB)
    relay.linger, relay.sndhwm, relay.maxmsgsize, relay.ipv6 = 0, QUEUE_LIMIT, CUT_OFF, True
    relay.tcp_keepalive = 1
    if keys is not None:
        authenticator = ThreadAuthenticator(context)  # without one, CURVE would admit any client
        authenticator.start()
        authenticator.configure_curve_callback(credentials_provider=_AllowList(allowed_keys(keys)))
        relay.curve_server, relay.curve_secretkey = True, Key.read(keys / SERVER_KEY).secret.encode()
    relay.use_fd = listener.fileno()
    relay.bind(str(local_address(listener)))
    with suppress(zmq.ContextTerminated):
        zmq.proxy(relay, relay)
