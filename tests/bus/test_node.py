import msgpack
import pytest
from hypothesis import given
from hypothesis import strategies as st
from msgspec import Struct

from bus.address import Address
from bus.envelope import MAX_FRAME, Envelope
from bus.memory import MemoryBus
from bus.node import Node, drive_together


class Note(Struct):
    text: str


class Reader(Node):
    understands = Note

    def __init__(self, topics=("notes/",)):
        super().__init__("run", topics)
        self.notes = []

    def receive(self, packet, now):
        self.notes.append(packet.text)
        self.finished = packet.text == "last"

    def tick(self, now):
        return now + 1


@pytest.mark.parametrize(
    ("frame", "fault"),
    [
        pytest.param(b"notes/\0\xc1", "malformed", id="not msgpack"),
        pytest.param(b"notes/", "malformed", id="no body"),
        pytest.param(b"notes/\0" + msgpack.packb(7), "malformed", id="no envelope"),
        pytest.param(b"notes/\0" + b"\x91" * 5000, "malformed", id="nested without end"),
        pytest.param(b"notes/\0" + bytes(MAX_FRAME), "oversized", id="oversized"),
        pytest.param(b"notes/\0" + msgpack.packb([2, "run", {"text": "a"}]), "unknown", id="later format"),
        pytest.param(Envelope("notes/", "run", {"text": 1}).pack(), "unknown", id="wrong field"),
        pytest.param(Envelope("notes/", "other", {"text": "a"}).pack(), "another run", id="another run"),
    ],
)
def test_a_bad_frame_is_dropped_and_counted(frame, fault):
    reader = Reader()
    reader.accept(frame, 0)
    reader.accept(reader.frame("notes/", Note("good")), 0)
    assert (reader.notes, reader.dropped) == (["good"], {fault: 1})


@given(st.binary())
def test_no_bytes_raise(noise):
    reader = Reader()
    reader.accept(b"notes/\0" + noise, 0)
    assert reader.dropped.total() == 1


async def test_the_memory_bus_delivers_by_prefix():
    reader, writer = Reader(["notes/1/"]), Reader([])
    for topic, text in [("notes/10/", "other"), ("notes/1/a/", "first"), ("notes/1/", "last")]:
        writer.send(topic, Note(text))
    await drive_together(MemoryBus().connect, reader, writer)
    assert reader.notes == ["first", "last"]


@pytest.mark.parametrize("text", ["localhost:5555", "tcp://localhost", "udp://localhost:1", "tcp://localhost:70000"])
def test_an_address_needs_tcp_a_host_and_a_port(text):
    with pytest.raises(ValueError, match="tcp://HOST:PORT"):
        Address.parse(text)


def test_only_loopback_is_loopback():
    hosts = ["127.0.0.1", "localhost", "[::1]", "*"]
    assert [Address.parse(f"tcp://{host}:1").is_loopback for host in hosts] == [True, True, True, False]
