"""The commands that make days and look after Solomon's data."""

from pathlib import Path
from typing import Annotated, Literal

from cyclopts import Parameter

from launch.cli.day_options import DayOptions, showing_warnings
from launch.cli.groups import DRAWING_DAYS, OUTPUT, grouped
from launch.terminal.output import plain, showing_progress
from launch.terminal.text import describe_travel
from planning.days import generator, store
from planning.days.catalogue import INSTANCES
from planning.days.load import benchmark_named
from planning.errors import InputError
from planning.files.native.dayfile import write_day
from planning.files.text import refuse_overwriting


@grouped(DRAWING_DAYS, "level", "seed", "bias")
@grouped(OUTPUT, "out")
def generate(
    day: str,
    /,
    *,
    out: Path,
    level: str | None = None,
    seed: int = 1,
    bias: float = generator.EARLY_BIAS,
    day_options: DayOptions = DayOptions(),
) -> None:
    """Draw who orders in advance and who during the day, and write a day file.

    Parameters
    ----------
    day
        A benchmark's name, such as RC204, or a file.
    out
        The day file to write.
    level
        The dynamism: with L, M or H, 75%, 50% or 25% of the customers are static. Default: the name's, or else M.
    seed
        Seeds the draw. With 1, RC204 at level H is the day named RC204-H.
    bias
        How strongly the static customers are those whose windows open early. With 0 all are equally likely.
    """
    name, named_level = benchmark_named(day) or (day, None)
    refuse_overwriting(out, day, *day_options.files)
    drawn = generator.generate(day_options.load(name), level or named_level or "M", seed, bias=bias)
    write_day(drawn, out)
    static = sum(customer.is_static for customer in drawn.customers)
    requesting = sum(customer.requests for customer in drawn.customers) - static
    forecast = f"{len(drawn.customers) - static} forecast, of whom {requesting} request"
    print(plain(f"Wrote {drawn.name} to {out}: {static} static customers and {forecast}; {describe_travel(drawn)}."))


def data(
    action: Annotated[Literal["fetch", "import"] | None, Parameter(show_default=False)] = None,
    folder: Path | None = None,
    /,
) -> None:
    """Show which of Solomon's instances are on this machine, download them, or import them from a folder.

    Parameters
    ----------
    action
        fetch downloads what the cache lacks; import fills it from FOLDER.
    folder
        A folder with files such as RC204.txt.
    """
    if (action == "import") != (folder is not None):
        raise InputError("Usage: cartofleet data, cartofleet data fetch, or cartofleet data import DIR")
    with showing_warnings():
        if folder is not None:
            print(f"Imported {store.import_folder(folder)} instances.")
        elif action == "fetch":
            with showing_progress():
                count = store.fetch()
            print(f"Downloaded {count} instances.")
        cached = [name for name in INSTANCES if store.from_cache(name)]
        own = store.data_files()
    print(plain(f"{len(cached)} of Solomon's {len(INSTANCES)} instances are in the cache, {store.solomon_cache()}."))
    if own:
        print(f"{len(own)} are in the folder that CARTOFLEET_DATA names.")
    if missing := [name for name in INSTANCES if name not in cached and name not in own]:
        print(f"Missing: {'all' if len(missing) == len(INSTANCES) else ', '.join(missing)}.")
        print("Get them with `cartofleet data fetch` or `cartofleet data import DIR`. Offline, stand-ins run instead.")
