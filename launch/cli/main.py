"""The `cartofleet` command: which function each word runs, and what each kind of failure exits with."""

import io
import os
import sys
from collections.abc import Sequence
from pathlib import Path
from pkgutil import resolve_name

from cyclopts import App, CycloptsError, Parameter

from launch.cli.options import explained
from launch.cli.run import run
from launch.terminal.output import notice
from launch.version import VERSION
from planning.errors import InputError, RunError, did_you_mean

COMMANDS = {
    "replay": "launch.cli.replay:replay",
    "resume": "launch.cli.network:resume",
    "plot": "launch.cli.plot:plot",
    "inspect": "launch.cli.inspect:inspect",
    "check": "launch.cli.check:check",
    "export": "launch.cli.export:export",
    "generate": "launch.cli.days:generate",
    "data": "launch.cli.days:data",
    "solve": "launch.cli.solve:solve",
    "experiment": "launch.cli.experiment:experiment",
    "benchmark": "launch.cli.benchmark:benchmark",
    "serve": "launch.cli.network:serve",
    "join": "launch.cli.network:join",
    "keys": "launch.cli.network:keys",
    "order": "launch.cli.order:order",
    "cancel": "launch.cli.order:cancel",
    "breakdown": "launch.cli.order:breakdown",
    "sheets": "launch.cli.sheets:sheets",
}


def main() -> None:
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # a name that the terminal's encoding lacks is no error
    sys.exit(exit_status(sys.argv[1:]))


def exit_status(arguments: list[str]) -> int:
    """Run a command line: 0 done, 1 a run or a check failed, 2 bad input or usage, 130 interrupted."""
    try:
        _app(arguments)(arguments or ["--help"], exit_on_error=False, print_error=False)
    except (CycloptsError, InputError) as error:
        notice(f"Error: {explained(error, arguments)}{_command_hint(arguments)}", style="red")
        return 2
    except RunError as error:
        notice(f"Error: {error}", style="red")
        return 1
    except KeyboardInterrupt:
        notice("Interrupted.")
        return 130
    except BrokenPipeError:  # as after `| head`
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 1
    except OSError as error:
        notice(f"Error: {error.filename or 'the system reports'}: {error.strerror}.", style="red")
        return 1
    return 0


def _app(arguments: Sequence[str]) -> App:
    app = App(
        name="cartofleet",
        usage="Usage: cartofleet DAY [OPTIONS], or cartofleet COMMAND ...",
        version=VERSION,
        default_command=run,
        default_parameter=Parameter(negative=()),
        help_format="plaintext",
        result_action="return_value",
        suppress_keyboard_interrupt=False,
    )
    wants_help = not arguments or (arguments[0] not in COMMANDS and {"--help", "-h"} & set(arguments))
    for rank, name in enumerate(COMMANDS if wants_help else COMMANDS.keys() & arguments[:1]):
        app.command(resolve_name(COMMANDS[name]), name=name, sort_key=rank)  # only what is needed is imported
    return app


def _command_hint(arguments: Sequence[str]) -> str:
    """The command that may have been meant, since a mistyped one is taken for a day."""
    word = arguments[0] if arguments else ""
    if word in COMMANDS or not word.isalpha() or Path(word).exists() or not (hint := did_you_mean(word, COMMANDS)):
        return ""
    return f"\nThere is no command {word!r} either.{hint}"
