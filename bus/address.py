"""Where a broker listens."""

import ipaddress
import socket
from typing import NamedTuple
from urllib.parse import urlsplit

BACKLOG = 4096  # ZeroMQ's own 100 is fewer than the processes that connect at once


class Address(NamedTuple):
    host: str
    port: int

    @classmethod
    def parse(cls, text: str) -> "Address":
        try:
            parts = urlsplit(text)
            if parts.scheme == "tcp" and parts.hostname and parts.port is not None and not parts.path.strip("/"):
                return cls("0.0.0.0" if parts.hostname == "*" else parts.hostname, parts.port)
        except ValueError:
            pass
        raise ValueError(f"{text!r} is not an address of the form tcp://HOST:PORT")

    def __str__(self) -> str:
        return f"tcp://[{self.host}]:{self.port}" if ":" in self.host else f"tcp://{self.host}:{self.port}"

    def resolved(self) -> "Address":
        """With the host as a number, IPv4 if it has one."""
        found = socket.getaddrinfo(self.host, self.port, type=socket.SOCK_STREAM)
        return Address(str(min(found, key=lambda entry: entry[0])[4][0]), self.port)

    def for_connecting(self) -> "Address":
        """With the host as a number if it has only IPv6 addresses, for ZeroMQ looks a name up in IPv4 alone."""
        try:
            resolved = self.resolved()
        except (OSError, UnicodeError):  # ZeroMQ keeps asking for a name that is not known yet
            return self
        return resolved if ":" in resolved.host and ":" not in self.host else self

    @property
    def is_loopback(self) -> bool:
        return ipaddress.ip_address(self.resolved().host).is_loopback

    @property
    def is_wildcard(self) -> bool:
        return self.host in ("0.0.0.0", "::")

    def listen(self) -> socket.socket:
        """The broker's listening socket. Whoever holds it can restart the broker without losing the port."""
        host, port = self.resolved()
        family = socket.AF_INET6 if ":" in host else socket.AF_INET
        both = host == "::" and socket.has_dualstack_ipv6()
        listener = socket.create_server((host, port), family=family, backlog=BACKLOG, dualstack_ipv6=both)
        listener.setblocking(False)
        return listener


def local_address(listener: socket.socket) -> Address:
    """Where processes of this machine reach the listener."""
    host, port = listener.getsockname()[:2]
    return Address({"0.0.0.0": "127.0.0.1", "::": "::1"}.get(host, host), port)


ANY_LOOPBACK_PORT = Address("127.0.0.1", 0)
