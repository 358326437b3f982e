"""The source code that identifies a run's result: Cartofleet's own, and a plug-in's, which travels with its runs."""

import ast
import hashlib
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory

from msgspec import Struct

from agents.plugins import load
from launch.records.plugins import located

ROOT = Path(__file__).parents[2]
DECISIVE_SOURCES = ("planning/**/*.py", "agents/**/*.py", "clock/**/*.py", "launch/experiment/workers/measuring.py")


@cache
def own_fingerprint() -> str:
    """A hash of Cartofleet's code that can change a result, the same wherever it is installed."""
    paths = (path for pattern in DECISIVE_SOURCES for path in ROOT.glob(pattern) if not path.name.startswith("."))
    files = sorted((path.relative_to(ROOT).as_posix(), path.read_bytes().splitlines()) for path in paths)
    return hashlib.sha256(repr(files).encode()).hexdigest()[:16]


class PluginSource(Struct, frozen=True):
    """A plug-in's code: its own file and those that it imports from `folder`, by their paths below that.

    `entry` is `file.py:Name` or `module:Name`. An installed module has no folder: each worker uses its own copy.
    """

    entry: str
    folder: str | None
    files: dict[str, bytes]

    @property
    def fingerprint(self) -> str:
        return hashlib.sha256(repr((self.entry, sorted(self.files.items()))).encode()).hexdigest()


def read_source(spec: str) -> PluginSource:
    """The code of the plug-in with that name. Raises `InputError` if the plug-in does not load."""
    origin, _, name = (spec := located(spec)).rpartition(":")
    if origin.endswith(".py"):
        path = Path(origin)
        source = PluginSource(f"{path.name}:{name}", str(path.parent), _with_imports(path.parent, [path]))
    else:
        source = PluginSource(spec, str(Path.cwd()), _with_imports(Path.cwd(), _files_of(Path.cwd(), origin)))
    with _forgetting(source):
        load(spec)
    if source.files:
        return source
    installed = getattr(sys.modules[origin], "__file__", None)
    return PluginSource(spec, None, {origin: Path(installed).read_bytes()} if installed else {})


@contextmanager
def unpacked(source: PluginSource) -> Iterator[str]:
    """The plug-in's name on this machine: where it lies if it is unchanged there, or else in a temporary folder."""
    if source.folder is None:
        yield source.entry
        return
    with ExitStack() as stack:
        folder = Path(source.folder)
        if not all((folder / p).is_file() and (folder / p).read_bytes() == code for p, code in source.files.items()):
            folder = Path(stack.enter_context(TemporaryDirectory(prefix="cartofleet-plugin-"))).resolve()
            for path, code in source.files.items():
                (folder / path).parent.mkdir(parents=True, exist_ok=True)
                (folder / path).write_bytes(code)
        stack.enter_context(_forgetting(PluginSource(source.entry, str(folder), source.files)))
        sys.path.append(str(folder))
        yield str(folder / source.entry) if source.entry.rpartition(":")[0].endswith(".py") else source.entry


@contextmanager
def _forgetting(source: PluginSource) -> Iterator[None]:
    """Unload the plug-in afterwards, so that its globals and its helpers' names reach no other run."""
    search_path, known = list(sys.path), set(sys.modules)
    try:
        yield
    finally:
        files = {str(Path(source.folder or "", path)) for path in source.files}
        for name in sys.modules.keys() - known:
            if getattr(sys.modules[name], "__file__", None) in files:
                del sys.modules[name]
        sys.path[:] = search_path


def _with_imports(folder: Path, pending: list[Path]) -> dict[str, bytes]:
    files: dict[str, bytes] = {}
    while pending:
        path = pending.pop()
        if (name := path.relative_to(folder).as_posix()) not in files and path.is_file():
            files[name] = path.read_bytes()
            modules = _imported(files[name], path.relative_to(folder).parent.parts)
            pending += [file for module in modules for file in _files_of(folder, module)]
    return files


def _imported(code: bytes, package: tuple[str, ...]) -> Iterator[str]:
    with suppress(SyntaxError, ValueError):  # loading it tells the user
        for node in ast.walk(ast.parse(code)):
            if isinstance(node, ast.Import):
                yield from (alias.name for alias in node.names)
            elif isinstance(node, ast.ImportFrom):
                base = package[: len(package) + 1 - node.level] if node.level else ()
                yield from (".".join(filter(None, [*base, node.module, alias.name])) for alias in node.names)


def _files_of(folder: Path, module: str) -> list[Path]:
    """The files in the folder that importing the module would run. Cartofleet's own never count."""
    parts = module.split(".")
    if (folder / parts[0]).parent == ROOT and (folder / parts[0] / "py.typed").exists():
        return []
    stems = [folder.joinpath(*parts[:depth]) for depth in range(1, len(parts) + 1)]
    return [file for stem in stems for file in (Path(f"{stem}.py"), stem / "__init__.py") if file.is_file()]
