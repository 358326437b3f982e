"""Loading users' code, and calling it so that whatever goes wrong names the plug-in and its line."""

import contextvars
import ctypes
import hashlib
import importlib
import inspect
import sys
import sysconfig
import threading
import traceback
from collections.abc import Callable, Iterator, Mapping, Sequence
from concurrent.futures import Future, wait
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from types import ModuleType
from typing import Any, NoReturn

from planning.errors import InputError, RunError, did_you_mean

# By the name in the settings: an object, or `file.py:Name` or `module:Name` on this machine.
Plugins = Mapping[str, Any]
_PACKAGES = (Path(__file__).parents[1] / name for name in ("agents", "bus", "clock", "launch", "planning"))
_NOT_THE_USERS = (
    *(f"{path}/" for path in _PACKAGES),
    sysconfig.get_path("stdlib"),
    sysconfig.get_path("purelib"),
    "<f",
)


def is_plugin(name: str) -> bool:
    return ":" in name


def load(spec: str) -> Any:
    """The class or function that `file.py:Name` or `module:Name` names."""
    source, _, name = spec.rpartition(":")
    try:
        module = _load_file(Path(source).resolve()) if source.endswith(".py") else _load_module(source)
    except (Exception, SystemExit) as error:
        raise InputError(f"Cannot load the plug-in {spec}: {describe(error)}") from None
    if not hasattr(module, name):
        raise InputError(f"Cannot load the plug-in {spec}: {source} has no {name!r}.{did_you_mean(name, dir(module))}")
    return getattr(module, name)


def look_up(name: str, plugins: Plugins) -> Any:
    """The class, function or object that a run knows by this name."""
    if name not in plugins:
        raise InputError(f"This run needs the plug-in {name}. Name its file on this machine with --plugin.")
    return load(plugins[name]) if isinstance(plugins[name], str) else plugins[name]


def check_parameters(name: str, found: Any, parameters: Mapping[str, Any]) -> None:
    """Refuse a parameter that the class or function does not take."""
    taken = inspect.signature(found).parameters if parameters and callable(found) else {}
    if not any(parameter.kind is parameter.VAR_KEYWORD for parameter in taken.values()):
        for key in parameters.keys() - taken.keys():
            raise InputError(f"{name} has no parameter {key!r}.{did_you_mean(key, taken)}")


class Plugin:
    """An instance of users' code, such as a strategy. `method` is the one that its role calls for.

    `name` is looked up in `plugins`, never imported: it may have come over the wire. A class is made with `arguments`
    if it takes any, and a plain function stands for the method itself. Either also gets the `parameters`, by name.
    With no `timeout` it is trusted to return, which saves a thread for each call.
    """

    def __init__(
        self,
        name: str,
        plugins: Plugins,
        method: str,
        timeout: float | None,
        arguments: Sequence[Any] = (),
        parameters: Mapping[str, Any] | None = None,
    ) -> None:
        self.name, self._timeout = name, timeout
        found, parameters = look_up(name, plugins), parameters or {}
        if inspect.isclass(found):
            wanted = arguments if arguments and _takes_arguments(found, parameters) else ()
            found, parameters = self.guarded(partial(found, *wanted, **parameters)), {}
        self.instance, self._parameters = found, parameters
        self._method = found if inspect.isroutine(found) else getattr(found, method, None)
        if not callable(self._method):
            raise InputError(f"The plug-in {name} has no method {method}().")

    def __call__(self, *arguments: Any) -> Any:
        assert self._method is not None
        return self.guarded(partial(self._method, *arguments, **self._parameters))

    def reject(self, fault: str) -> NoReturn:
        """Blame the plug-in for what it returned."""
        code = getattr(self._method, "__code__", None)
        place = f" ({code.co_filename}, line {code.co_firstlineno})" if code else ""
        raise RunError(f"the plug-in {self.name}{place} {fault}")

    def guarded(self, function: Callable[[], Any]) -> Any:
        """Call any of the plug-in's code."""
        if self._timeout is None:
            return function()
        result: Future[Any] = Future()

        def call() -> None:
            try:
                result.set_result(function())
            except BaseException as error:
                result.set_exception(error)

        thread = threading.Thread(target=contextvars.copy_context().run, args=(call,), daemon=True)
        thread.start()
        if not wait([result], self._timeout).done:
            place = _users_line(traceback.extract_stack(sys._current_frames().get(thread.ident or 0)))
            ctypes.pythonapi.PyThreadState_SetAsyncExc(ctypes.c_ulong(thread.ident or 0), ctypes.py_object(SystemExit))
            raise RunError(
                f"the plug-in {self.name} gave no answer in {self._timeout:g} s{place}. "
                "If it needs longer, run it with --set plugin_timeout=SECONDS."
            )
        if error := result.exception():
            raise RunError(f"the plug-in {self.name} raised {describe(error)}") from error
        return result.result()


@contextmanager
def blaming(culprit: str) -> Iterator[None]:
    """Turn any exception into a `RunError` that starts with `culprit` and says where it arose."""
    try:
        yield
    except (RunError, InputError) as error:
        raise RunError(f"{culprit}: {error}") from error
    except Exception as error:
        raise RunError(f"{culprit}: {describe(error, ours=True)}") from error


def describe(error: BaseException, *, ours: bool = False) -> str:
    """The exception, with the innermost line of users' code, or if it is `ours` simply the innermost line."""
    frames = traceback.extract_tb(error.__traceback__)
    return f"{type(error).__name__}: {error}{_line(frames[-1]) if ours else _users_line(frames)}"


def _users_line(frames: Sequence[traceback.FrameSummary]) -> str:
    users = [frame for frame in frames if not frame.filename.startswith(_NOT_THE_USERS)]
    called = [frame for frame in frames if frame.filename == __file__ and frame.name == "call"]
    installed = frames[frames.index(called[0]) + 1 :][:1] if called else []  # a plug-in that lives among libraries
    return "".join(map(_line, users[-1:] or installed))


def _line(frame: traceback.FrameSummary) -> str:
    return f" ({frame.filename}, line {frame.lineno})"


def _takes_arguments(maker: type, given: Mapping[str, Any]) -> bool:
    kinds = inspect.Parameter.POSITIONAL_ONLY, inspect.Parameter.POSITIONAL_OR_KEYWORD
    wanted = (p for p in inspect.signature(maker).parameters.values() if p.name not in given)
    return any(p.kind in kinds and p.default is p.empty for p in wanted)


def _load_module(name: str) -> ModuleType:
    if str(Path.cwd()) not in sys.path:
        sys.path.append(str(Path.cwd()))  # as `python -m launch` has it, and the `cartofleet` script has not
    return importlib.import_module(name)


def _load_file(path: Path) -> ModuleType:
    source = path.read_bytes()
    name = f"{path.stem}_{hashlib.sha256(bytes(path) + source).hexdigest()[:8]}"  # an edited file is loaded afresh
    if name not in sys.modules:
        if str(path.parent) not in sys.path:
            sys.path.append(str(path.parent))  # for the modules beside it
        module = sys.modules[name] = ModuleType(name)
        module.__file__ = str(path)
        try:
            exec(compile(source, path, "exec"), vars(module))
        except BaseException:
            del sys.modules[name]
            raise
    return sys.modules[name]
