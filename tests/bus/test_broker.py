import socket
import stat
import subprocess
import sys
from contextlib import ExitStack, closing, contextmanager

import psutil
import pytest

from bus.address import ANY_LOOPBACK_PORT, local_address
from bus.keys import Key, KeyFileError, allowed_keys, make_keys
from bus.sockets import RefusedError, SocketEndpoint
from tests.support.commands import PATIENCE
from tests.support.days import ROOT

BROKER = """
import pathlib, socket, sys
from bus.broker import run_broker
run_broker(socket.socket(fileno=int(sys.argv[1])), pathlib.Path(sys.argv[2]) if sys.argv[2] else None)
"""


@contextmanager
def broker(keys=""):
    """Gives the broker's process, and a function that connects to it."""
    with ANY_LOOPBACK_PORT.listen() as listener, ExitStack() as endpoints:
        line = [sys.executable, "-c", BROKER, str(listener.fileno()), keys]
        process = subprocess.Popen(line, pass_fds=[listener.fileno()], cwd=ROOT)

        def connect(key=None, **options):
            return endpoints.enter_context(closing(SocketEndpoint(local_address(listener), key, **options)))

        try:
            yield psutil.Process(process.pid), connect
        finally:
            process.kill()
            process.wait()


async def next_frame(endpoint):
    for _ in range(PATIENCE * 10):
        if frame := await endpoint.receive(0.1):
            return frame
    raise TimeoutError


async def test_strangers_neither_read_nor_publish(tmp_path):
    listed, unlisted = (Key.read(path) for path in make_keys(tmp_path, ["listed", "unlisted"]))
    (tmp_path / "allowed.txt").write_text(f"{listed.public} listed\n")
    with broker(tmp_path) as (_, connect):
        member, strangers = connect(listed), [connect(), connect(unlisted)]
        for endpoint in (member, *strangers):
            endpoint.subscribe("notes/")
        member.send(b"notes/hello")
        assert await next_frame(member) == b"notes/hello"
        for _ in range(5):
            for stranger in strangers:
                stranger.send(b"notes/forged")
                assert await stranger.receive(0.05) is None
            member.send(b"notes/secret")
            assert await next_frame(member) == b"notes/secret"
        for key in (None, unlisted):
            with pytest.raises(RefusedError):
                await next_frame(connect(key, probing=True))


async def test_a_subscriber_that_stops_reading_neither_stalls_nor_swells_the_broker():
    with broker() as (process, connect), socket.socket() as deaf:
        reader = connect()
        reader.subscribe("news/")
        deaf.connect(next(c.laddr for c in process.net_connections() if c.status == psutil.CONN_LISTEN))
        greeting = b"\xff" + bytes(8) + b"\x7f\x03\x00NULL" + bytes(48)  # ZMTP 3.0, by hand: libzmq would read on
        deaf.sendall(greeting + b"\x04\x19\x05READY\x0bSocket-Type\x00\x00\x00\x03SUB")
        frame = b"news/" + bytes(10_000)

        async def relay(batches):
            for _ in range(batches):
                for _ in range(100):
                    reader.send(frame)
                assert [await next_frame(reader) for _ in range(100)] == [frame] * 100
            return process.memory_info().rss

        await relay(1)
        deaf.sendall(b"\x00\x06\x01news/")
        full, later = await relay(40), await relay(100)
        assert later - full < 20e6  # of the 100 MB more that it did not read
        assert b"news/" in deaf.recv(20_000, socket.MSG_WAITALL)


def test_keys_are_private_and_never_overwritten(tmp_path):
    [path] = make_keys(tmp_path / "keys", ["laptop"])
    key = Key.read(path)
    assert {stat.S_IMODE(file.stat().st_mode) for file in path.parent.iterdir()} == {0o600}
    assert key.secret not in repr(key)
    with pytest.raises(KeyFileError, match="exists already"):
        make_keys(path.parent, ["other", "laptop"])
    [other] = make_keys(path.parent, ["other"])
    assert allowed_keys(path.parent) == {key.public, key.server, Key.read(other).public}


def test_a_file_that_is_no_key_is_named_but_not_quoted(tmp_path):
    (tmp_path / "a.key").write_text("hunter2")
    with pytest.raises(KeyFileError, match=r"a\.key is not a key") as error:
        Key.read(tmp_path / "a.key")
    assert "hunter2" not in str(error.value)
