import pytest

from clock.log import Began, Closed, LogError, LogWriter, Round, read_log
from clock.turns import Alarm, Letter, TurnOutcome

NOTE = Letter("note", 0.1 + 0.2, "a", ["b/"], {"event": "São", "time": [1, 2.5, None]})
ENTRIES = [
    Began(0.0),
    Round(0.5, NOTE.time, {"a": TurnOutcome([NOTE, NOTE], Alarm(4.0, 1), ["x/"], [{"memo": 1}]), "b": TurnOutcome()}),
    Closed(1.0, {"malformed": 2}),
]


@pytest.fixture
def path(tmp_path):
    writer = LogWriter(tmp_path / "events.jsonl")
    for entry in ENTRIES:
        writer.write(entry)
    return writer.path


def test_what_is_written_is_read_back_exactly(path):
    assert read_log(path) == (ENTRIES, path.stat().st_size)


def test_a_log_cut_at_any_byte_keeps_its_whole_entries_and_can_be_continued(path):
    whole = path.read_bytes()
    for size in range(len(whole)):
        path.write_bytes(whole[:size])
        log = read_log(path)
        writer = LogWriter(path, log.size)
        for entry in ENTRIES[len(log.entries) :]:
            writer.write(entry)
        assert path.read_bytes() == whole


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [(b'"format":1', b'"format":2', "line 1: the log has format 2"), (b'"sender"', b'"sender', "line 2")],
)
def test_damage_and_later_formats_are_named(path, old, new, message):
    path.write_bytes(path.read_bytes().replace(old, new, 1))
    with pytest.raises(LogError, match=message):
        read_log(path)
