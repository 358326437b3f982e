"""What holds for every format."""

import gzip
import subprocess
import sys
import tracemalloc
from contextlib import suppress

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from planning.days.load import load_day
from planning.errors import InputError
from planning.files.text import MAX_BYTES, write_text, write_texts
from planning.model.validation import validate
from tests.support.files import (
    CORDEAU,
    DAY_FILE,
    FLEET_DAY_FILE,
    LI_LIM,
    MIXED_VRPLIB,
    ORDERS,
    SOLOMON,
    VROOM,
    VRPLIB,
    Files,
)

SAMPLES = {"json": DAY_FILE, "fleet": FLEET_DAY_FILE, "solomon": SOLOMON, "vrplib": VRPLIB, "csv": ORDERS}
SAMPLES |= {"mixed": MIXED_VRPLIB, "li-lim": LI_LIM, "cordeau": CORDEAU, "vroom": VROOM}
every_format = pytest.mark.parametrize("text", SAMPLES.values(), ids=SAMPLES)

SAVED_AS = {
    "bom": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.encode("utf-16"),
    "utf-16 without a mark": lambda text: text.encode("utf-16-be"),
    "windows": lambda text: text.replace("\n", "\r\n").encode("cp1252"),
    "old mac": lambda text: text.replace("\n", "\r"),
    "blank lines": lambda text: "\n" + text.replace("\n", " \n\n") + "\x1a",
}


@every_format
@pytest.mark.parametrize("save", SAVED_AS.values(), ids=SAVED_AS)
def test_the_way_a_file_was_saved_does_not_matter(files, text, save):
    assert files.read(save(text)) == files.read(text)


@every_format
def test_the_content_decides_the_format_and_not_the_extension(files, text):
    assert all(files.read(text, f"day.{suffix}") == files.read(text) for suffix in ("vrp", "csv", "json", "xlsx"))


def test_a_code_page_is_never_guessed_silently(files):
    polish = ORDERS.replace("São-3", "Łódź").encode("cp1250")
    files.read(polish)
    assert "line 4: is not UTF-8" in files.warnings
    assert files.read(polish, encoding="cp1250").customers[1].id == "Łódź"
    assert "not a known text encoding" in files.refusal(polish, encoding="polish")
    assert "line 5: is not UTF-8, although other" in files.refusal(ORDERS.encode() + b"caf\xe9,1,1,1,,,\n")


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("", "is empty"),
        ("\ufeff \n", "is empty"),
        (b"\x89PNG\0\0\0", "not a text file"),
        (gzip.compress(b"x"), "unpack it"),
        (b"PK\x03\x04 cut short", "is damaged"),
        ("Dear diary", "is not a day file"),
        ("[" * 100_000, "nested too deeply"),
    ],
    ids=range(7),
)
def test_what_is_no_day_is_refused_by_name(files, content, cause):
    assert (message := files.refusal(content)).startswith("day.txt: ")
    assert cause in message


@pytest.mark.parametrize(
    ("start", "row"),
    [(ORDERS, "a,1,1,1,,,\n"), (SOLOMON, "1 1 1 1 1 1 1\n"), ("DEMAND_SECTION\n", "1 1\n"), ('{"customers": [', "{},")],
    ids=["csv", "solomon", "vrplib", "json"],
)
def test_too_many_customers_are_refused_before_the_file_is_in_memory(files, start, row):
    path = files.write(start + row * (20_000_000 // len(row)))
    tracemalloc.start()
    try:
        with pytest.raises(InputError, match="limit of 10,000 customers"):
            load_day(path)
        assert tracemalloc.get_traced_memory()[1] < 15_000_000
    finally:
        tracemalloc.stop()


def test_a_file_over_the_size_limit_is_refused(tmp_path):
    with (tmp_path / "huge").open("wb") as file:
        file.truncate(MAX_BYTES + 1)
    with pytest.raises(InputError, match="limit of 500 MB"):
        load_day(tmp_path / "huge")


@every_format
@settings(max_examples=100)
@given(data=st.data())
def test_a_damaged_file_gives_a_valid_day_or_an_input_error(tmp_path_factory, text, data):
    start = data.draw(st.integers(0, len(text)))
    junk = data.draw(st.sampled_from(["", "\n", ",", '"', " ", "-", "nan", "1e999", "null", "[]", ":", "é", "true"]))
    damaged = text[:start] + junk + text[start + data.draw(st.sampled_from([0, 1, 2, 5, 30, 1000])) :]
    with suppress(InputError):
        day = Files(tmp_path_factory.getbasetemp()).read(damaged)
        try:
            validate(day)
        except InputError as error:
            pytest.fail(str(error))


def test_reading_does_not_import_numpy(files):
    paths = [str(files.write(text, name)) for name, text in SAMPLES.items()]
    code = "import sys; from planning.days.load import load_day; list(map(load_day, sys.argv[1:])); print(*sys.modules)"
    done = subprocess.run([sys.executable, "-c", code, *paths, "RC101-L"], capture_output=True, text=True, check=True)
    assert "numpy" not in done.stdout.split()


def test_a_failed_write_leaves_what_was_there(tmp_path):
    write_text(kept := tmp_path / "kept", "old")
    with pytest.raises(InputError, match="cannot be written"):
        write_texts({kept: "new", kept / "below a file": "new"})
    assert kept.read_text() == "old"
    assert list(tmp_path.iterdir()) == [kept]
