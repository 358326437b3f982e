"""The days of two published benchmarks, from a user's own copy of their files, and fresh days like them."""

from pathlib import Path
from random import Random

import numpy as np
from msgspec.structs import replace

from planning.errors import InputError
from planning.files.draft import DayDraft
from planning.files.foreign.bent import parse_bent
from planning.files.read import read_day
from planning.files.text import InputFile
from planning.model.day import Customer, Day, VehicleType

HOUR = 3600
DRAWS_A_WAVE, VEHICLES, PAST_DAYS = 100, 100, 40
PAST_STREAM, FRESH_STREAM = 7, 8  # random streams apart from those of the competition's seeds


def bent_day(path: Path, draw: int | None = None) -> Day:
    """The day in one of Bent and Van Hentenryck's files or, given a `draw`, another with its chances and its fleet."""
    instance, name = parse_bent(DayDraft(InputFile(path), "")), f"{path.name}-draw-{draw}"
    if draw is None:
        return read_day(path)
    customers = instance.customers(instance.drawn_requests(Random(name)))
    return replace(read_day(path), name=name, customers=tuple(Customer(**fields) for _, fields in customers))


def euro_neurips_day(path: Path, seed: int, *, is_fresh: bool = False) -> Day:
    """The EURO Meets NeurIPS 2022 competition's day for an instance and a seed, with past days drawn in the same way.

    A day that `is_fresh` is none of the competition's, whatever its seed.
    """
    instance = read_day(path)
    if instance.matrix is None or instance.format > 1 or not instance.customers:
        raise InputError(f"{path}: is not an instance of the competition: that has a matrix, one depot and customers")
    return Day(
        name=f"{path.stem}-{'draw-' * is_fresh}{seed}",
        depots=(replace(instance.depot, id="depot", place=0),),
        fleet=(VehicleType(count=VEHICLES, capacity=instance.capacity),),
        matrix=instance.matrix,
        customers=_waves(instance, [FRESH_STREAM, seed, len(instance.customers)] if is_fresh else seed),
        history=tuple(_waves(instance, [PAST_STREAM, number]) for number in range(PAST_DAYS)),
    )


def _waves(instance: Day, seed: int | list[int]) -> tuple[Customer, ...]:
    """Each hour, a place, a window, a load and a service are drawn apart. What can still be served is requested."""
    assert instance.matrix is not None
    random, sites, matrix = np.random.default_rng(seed), instance.customers, instance.matrix
    hours = [max(1, int(site.ready // HOUR)) for site in sites]
    requests: list[Customer] = []
    for now in range(min(hours) * HOUR, (max(hours) + 1) * HOUR, HOUR):
        places, *parts = (random.integers(len(sites), size=DRAWS_A_WAVE).tolist() for _ in range(4))
        for index, *chosen in zip(places, *parts, strict=True):
            (window, load, service), row = (sites[each] for each in chosen), index + 1
            start = max(now + matrix[0][row], window.ready)
            if start <= window.due and start + service.service + matrix[row][0] <= instance.depot.due:
                request = Customer(
                    id=len(requests) + 1,
                    x=sites[index].x,
                    y=sites[index].y,
                    place=row,
                    ready=window.ready,
                    due=window.due,
                    delivery=load.demand,
                    service=service.service,
                    request_time=now,
                )
                requests.append(request)
    return tuple(requests)
