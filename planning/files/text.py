"""The one place where files are opened: size limits, text encodings, and writing that cannot leave half a file."""

import codecs
import io
import os
import re
import reprlib
import uuid
import warnings
from collections.abc import Iterator, Mapping
from contextlib import suppress
from functools import cached_property
from pathlib import Path
from typing import BinaryIO

from planning.errors import InputError

MAX_BYTES = 500_000_000
MAX_LINE = 1 << 24  # characters
CHUNK = 1 << 20

FilePath = str | os.PathLike[str]

BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
OTHER_FORMATS = {
    b"\xd0\xcf\x11\xe0": "an old or password-protected Excel workbook: save it as plain .xlsx or CSV",
    b"\x1f\x8b": "compressed: unpack it first",
    b"%PDF": "a PDF, which cannot be read",
}
UTF8_LETTER = re.compile(rb"(?<![\x80-\xff])\xc3[\x80-\xbf](?![\x80-\xff])")  # such as é, among plain letters
NOT_TEXT = "holds zero bytes, so it is not a text file, and it is not an xlsx workbook"
JSON_START = re.compile(r'((//|```).*\s+)*(\{|\[\s*([\[\]{"]|$))')
INVISIBLE = "\ufeff\u200b\u200e\u200f\x1a\0"


class InputWarning(UserWarning):
    """A warning that something in the input was ignored or assumed."""


def warn(message: str) -> None:
    warnings.warn(message, InputWarning, stacklevel=2)


def as_path(value: object, what: str, expected: str = "a path") -> Path:
    """The path that a script gave, or an `InputError` that says `what` it was meant to be."""
    text = os.fspath(value) if isinstance(value, str | os.PathLike) else None
    if not isinstance(text, str) or not text or "\0" in text:
        raise InputError(f"{what} must be {expected}, not {reprlib.repr(value)}.")
    return Path(text)


def trim(text: str) -> str:
    """The text without the spaces and invisible marks that editors leave around it."""
    return text.strip().strip(INVISIBLE).strip()


class InputFile:
    """A file that is read piece by piece, so that one that is too large is refused before it fills memory."""

    def __init__(self, path: FilePath, encoding: str | None = None) -> None:
        self.path, self._asked_encoding = Path(path), encoding
        self._piped: bytes | None = None
        try:
            if self.path.is_dir():
                raise InputError(f"{self}: is a folder, not a file")
            if not self.path.is_file():
                with self.path.open("rb") as pipe:
                    self._piped = pipe.read(MAX_BYTES + 1)
            if (self.path.stat().st_size if self._piped is None else len(self._piped)) > MAX_BYTES:
                raise InputError(f"{self}: is larger than the limit of {MAX_BYTES // 10**6} MB")
            with self.binary() as stream:
                self.first_bytes = stream.read(4096)
        except OSError as error:
            raise InputError(f"{self}: cannot be read: {error.strerror}") from None

    def __str__(self) -> str:
        return str(self.path)

    def binary(self) -> BinaryIO:
        return self.path.open("rb") if self._piped is None else io.BytesIO(self._piped)

    def lines(self) -> Iterator[tuple[int, str]]:
        """Each line that is not blank, trimmed, with its number."""
        return ((number, text) for number, line in enumerate(self.raw_lines(), start=1) if (text := trim(line)))

    def raw_lines(self) -> Iterator[str]:
        with self._decoded() as stream:
            while line := stream.readline(MAX_LINE):
                if len(line) == MAX_LINE:
                    raise InputError(f"{self}: has a line of more than {MAX_LINE:,} characters")
                yield line

    def chunks(self) -> Iterator[str]:
        with self._decoded() as stream:
            while chunk := stream.read(CHUNK):
                yield chunk

    @cached_property
    def head(self) -> str:
        """Enough of the beginning to tell the format by."""
        head = trim(next(self.chunks(), "")[:65536])
        if not head:
            raise InputError(f"{self}: is empty")
        if "\0" in head:
            raise InputError(f"{self}: {NOT_TEXT}")
        return head

    @property
    def is_json(self) -> bool:
        return bool(JSON_START.match(self.head))

    def _decoded(self) -> io.TextIOWrapper:
        return io.TextIOWrapper(self.binary(), self._encoding)

    @cached_property
    def _encoding(self) -> str:
        start = self.first_bytes
        for signature, what in OTHER_FORMATS.items():
            if start.startswith(signature):
                raise InputError(f"{self}: is {what}")
        marked = next((name for mark, name in BYTE_ORDER_MARKS.items() if start.startswith(mark)), None)
        known = marked or self._asked_encoding or _unmarked_utf16(start)
        line = self._first_undecodable_line(known or "utf-8")
        if line is None:
            return known or "utf-8"
        if not known and b"\0" in start:
            raise InputError(f"{self}: {NOT_TEXT}")
        if not known and self._has_utf8_letters():
            raise InputError(f"{self}, line {line}: is not UTF-8, although other lines are; type its accents again")
        advice = "name its encoding with --encoding, such as cp1250"
        if known or self._first_undecodable_line("cp1252"):
            raise InputError(f"{self}, line {line}: is not {known or 'UTF-8'} text; {advice}")
        warn(f"{self}, line {line}: is not UTF-8, so it was read as Windows-1252. If names look wrong, {advice}.")
        return "cp1252"

    def _has_utf8_letters(self) -> bool:
        with self.binary() as stream:
            return any(UTF8_LETTER.search(chunk) for chunk in iter(lambda: stream.read(CHUNK), b""))

    def _first_undecodable_line(self, encoding: str) -> int | None:
        try:
            "".encode(encoding)
        except LookupError:
            raise InputError(f"--encoding {encoding!r} is not a known text encoding, such as cp1252") from None
        decoder, line = codecs.getincrementaldecoder(encoding)(), 1
        with self.binary() as stream:
            try:
                while chunk := stream.read(CHUNK):
                    line += decoder.decode(chunk).count("\n")
                decoder.decode(b"", final=True)
            except UnicodeError as error:
                return line + chunk[: getattr(error, "start", 0)].count(b"\n")
        return None


def _unmarked_utf16(start: bytes) -> str | None:
    if re.match(rb"([^\0]\0){2}", start):
        return "utf-16-le"
    return "utf-16-be" if re.match(rb"(\0[^\0]){2}", start) else None


def write_text(path: FilePath, text: str) -> None:
    """Write UTF-8 text, making the folder if need be. What was there stays unless all of the new text is written."""
    write_texts({path: text})


def write_texts(texts: Mapping[FilePath, str | bytes]) -> None:
    """Write several files, replacing none before all are ready."""
    staged: dict[FilePath, Path] = {}
    try:
        for path, text in texts.items():
            content = text.encode() if isinstance(text, str) else text
            if Path(path).exists() and not Path(path).is_file():  # a pipe or device cannot be replaced
                Path(path).write_bytes(content)
                continue
            folder = Path(path).resolve().parent
            folder.mkdir(parents=True, exist_ok=True)
            staged[path] = folder / f".{uuid.uuid4().hex}.part"
            staged[path].write_bytes(content)
        for path, scratch in staged.items():
            scratch.replace(Path(path).resolve())
    except OSError as error:
        raise InputError(f"{path}: cannot be written: {error.strerror}") from None
    finally:
        for scratch in staged.values():
            with suppress(OSError):
                scratch.unlink()


def refuse_overwriting(output: FilePath, *inputs: FilePath | None) -> None:
    """Raise an `InputError` if the output is one of the files that it is made from."""
    if any(path is not None and Path(path).resolve() == Path(output).resolve() for path in inputs):
        raise InputError(f"{output}: this command also reads or writes that file; choose another name")
