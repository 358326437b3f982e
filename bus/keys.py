"""CURVE keys on disk. A key folder holds the server's key, a key for each machine that joins, and the allow-list."""

import json
import os
import re
from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path

import zmq

KEY_FORMAT = 1
SERVER_KEY = "server.key"
ALLOW_LIST = "allowed.txt"

_Z85_KEY = re.compile(r"[0-9a-zA-Z.\-:+=^!/*?&<>()\[\]{}@%$#]{40}")


class KeyFileError(ValueError):
    """A key file cannot be made or used. The message never holds a secret."""


@dataclass(frozen=True)
class Key:
    """A key pair, and the public key of the server that it is for."""

    public: str
    secret: str = field(repr=False)
    server: str

    @classmethod
    def read(cls, path: Path) -> "Key":
        try:
            stored = json.loads(path.read_bytes())
            key = cls(stored["public"], stored["secret"], stored["server"])
            valid = stored["format"] == KEY_FORMAT and all(map(_Z85_KEY.fullmatch, vars(key).values()))
        except OSError as error:
            raise KeyFileError(f"Cannot read the key {path}: {error.strerror}.") from None
        except (ValueError, KeyError, TypeError):
            valid = False
        if not valid:
            raise KeyFileError(f"{path} is not a key made by `cartofleet keys`.")
        return key


def make_keys(folder: Path, names: Iterable[str]) -> list[Path]:
    """Add a key for each name to the folder and its allow-list, and a server key if it has none."""
    paths = {name: folder / f"{name}.key" for name in names}
    for name, path in paths.items():
        if not re.fullmatch(r"\w[\w.-]*", name) or path.name.casefold() == SERVER_KEY:
            raise KeyFileError(f"{name!r} cannot name a key: use letters, digits and dashes, and not 'server'.")
        if path.exists():
            raise KeyFileError(f"{path} exists already, and keys are never overwritten. Choose another name.")
    folder.mkdir(mode=0o700, parents=True, exist_ok=True)
    if not (folder / SERVER_KEY).exists():
        _write_new_key(folder / SERVER_KEY, server=None)
    server = Key.read(folder / SERVER_KEY).public
    for name, path in paths.items():
        _append_privately(folder / ALLOW_LIST, f"{_write_new_key(path, server)} {name}\n")
    return list(paths.values())


def allowed_keys(folder: Path) -> frozenset[str]:
    """The public keys that may connect: the allow-list's, and the server's own for the processes of its machine."""
    allowed, path = {Key.read(folder / SERVER_KEY).public}, folder / ALLOW_LIST
    lines = path.read_text(encoding="utf-8-sig", errors="replace").splitlines() if path.exists() else []
    for number, words in enumerate(map(str.split, lines), start=1):
        if words and not _Z85_KEY.fullmatch(words[0]):
            raise KeyFileError(f"{path}, line {number}: expected a public key of 40 characters, then a name.")
        allowed.update(words[:1])
    return frozenset(allowed)


def _write_new_key(path: Path, server: str | None) -> str:
    public, secret = (half.decode() for half in zmq.curve_keypair())
    stored = {"format": KEY_FORMAT, "public": public, "secret": secret, "server": server or public}
    _append_privately(path, json.dumps(stored) + "\n")
    return public


def _append_privately(path: Path, text: str) -> None:
    with os.fdopen(os.open(path, os.O_WRONLY | os.O_CREAT | os.O_APPEND, 0o600), "a", encoding="utf-8") as file:
        file.write(text)
