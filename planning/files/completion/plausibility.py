"""Warnings about a valid day whose plan would be nonsense, each with the likely cause and its mend."""

import math
from collections.abc import Callable, Sequence
from statistics import median

from planning.files.draft import DayDraft
from planning.files.notation.times import are_day_numbers, unix_moment
from planning.files.text import warn
from planning.model.day import Customer, Day
from planning.model.faults import MAX_NUMBER
from planning.model.roads import Roads
from planning.model.stops import SHORT_TIME
from planning.model.travel import Place, kilometres
from planning.model.validation import sites_of

Point = tuple[float, float]

FAR = 300  # km, less than which no place is suspect
OUTLIER = 20  # times as far from the others as they are from each other
OUTLIER_ON_PLANE = 100
LONG_WALK = 150  # metres from a place to the road on which it is served
NAMED = 10  # places that get a warning each


def check_plausibility(draft: DayDraft, day: Day) -> None:
    """Warn of what looks misread in a day whose omitted limits are still `MAX_NUMBER`."""
    if day.matrix is None and day.roads is None and not day.geographic:
        _check_plane(draft, day)
    if day.roads is None and (day.matrix is None or day.geographic):
        _check_places(draft, day)
    if day.times == "number":
        _check_numbers(draft, day)
    else:
        _check_clock(draft, day)
    _check_forecasts(draft, day)
    if not (draft.is_literal or day.matrix or day.roads) and any("place" in site for _, site in draft.places()):
        draft.warn("a place is a row of a matrix, but there is none: travel times come from the coordinates.")
    for path, kind in draft.vehicle_entries() if day.times != "number" or day.has_speeds else ():
        if (kind.get("max_duration") or math.inf) <= 24:
            subject = f"{draft.place(path)}: {draft.subject((*path, 'max_duration'))}"
            warn(f"{subject} counts minutes. For hours, write it like {kind['max_duration']:g} h.")
    if day.roads:
        _check_snaps(draft, day, day.roads)


def degrees_advice(draft: DayDraft, points: Sequence[Point]) -> str | None:
    """A sentence with the flags to add, if places on a plane look like longitudes and latitudes."""
    if len(points) < 2 or "x" in draft.units:
        return None
    points = [point for point in points if point != (0, 0)] if len(set(points)) > 2 else points
    xs, ys = zip(*points, strict=True)
    span, (low, high) = max(max(xs) - min(xs), max(ys) - min(ys)), sorted(max(map(abs, axis)) for axis in (xs, ys))
    fine = sum(round(number, 3) != number for number in (*xs, *ys)) > len(points)
    whole = all(number % 1 == 0 for number in (*xs, *ys))
    if whole or low > 90 or high > 180 or not (span <= 2 or (span <= 25 and fine)) or high < max(2, 2.5 * span):
        return None
    x, y = (draft.headings.get(axis, axis) for axis in "xy")
    lon, lat = (y, x) if max(map(abs, ys)) > 90 else (x, y)
    flags = " ".join(f"--column {_quoted(flag)}" for flag in (f"{lon}=longitude", f"{lat}=latitude"))
    return f"{x} and {y} look like degrees. If they are, add {flags} (or the other way round) and --vehicle-speed."


def _quoted(flag: str) -> str:
    return flag if flag.replace("=", "_").isidentifier() else repr(flag)


def _check_plane(draft: DayDraft, day: Day) -> None:
    points = [(day.depot.x, day.depot.y), *((customer.x, customer.y) for customer in day.customers)]
    trips = [math.dist(points[0], point) for point in points[1:]]
    if advice := degrees_advice(draft, points):
        draft.warn(advice)
    elif draft.time_unit and not draft.has_speed and (unit := draft.units.get("x")):
        draft.warn(f"x and y are in {unit}, and 1 {unit} was taken to need a minute. Add --vehicle-speed in km/h.")
    elif draft.time_unit and trips and median(trips) > 720 and not draft.has_speed:
        flags = f"--column '{draft.headings.get('x', 'x')}=x (m)' --vehicle-speed 30"
        cause = f"a unit of distance takes a minute, so a typical trip takes {median(trips) / 60:,.0f} hours"
        draft.warn(f"{cause}. Name the unit and a speed, like {flags}.")


def _check_places(draft: DayDraft, day: Day) -> None:
    """Warn of a depot or an order far from the rest: swapped, or put at 0, 0 by a geocoder that did not find it."""
    distance: Callable[[Point, Point], float] = _kilometres if day.geographic else math.dist
    depot, points = (day.depot.x, day.depot.y), [(customer.x, customer.y) for customer in day.customers]
    found = [point for point in (*points, depot) if point != (0, 0)]
    if not points or not found:
        return
    middle = (median(x for x, _ in found), median(y for _, y in found))
    centre = min(found, key=lambda point: distance(point, middle))
    spread = median([away for point in found if (away := distance(point, centre))] or [0])
    if day.geographic and len(found) < 4:  # too few to tell the usual distance by
        spread = min(spread, FAR / OUTLIER)
    limit = max(FAR, OUTLIER * spread) if day.geographic else OUTLIER_ON_PLANE * spread or math.inf

    def cause(point: Point, others: Point) -> str:
        if distance(point[::-1], others) < limit:
            return "its two coordinates may be swapped"
        return "it may not have been found on the map" if 0 in point else "check its coordinates and their signs"

    def far(away: float) -> str:
        return f"{away:,.0f}{' km' * day.geographic}"

    nearest = min((point for point in points if point != (0, 0)), key=lambda p: distance(depot, p), default=depot)
    if (away := distance(depot, nearest)) > limit:
        swapped = f"{depot[0]},{depot[1]}" if day.geographic else f"{depot[1]},{depot[0]}"
        mend = f" Try --depot {swapped}" if "swapped" in cause(depot, nearest) else " Set it with --depot"
        order = ", latitude first." if day.geographic else "."
        draft.warn(f"the depot is {far(away)} from every order: {cause(depot, nearest)}.{mend}{order}")
        centre = nearest
    else:
        centre = centre if depot == (0, 0) or len(found) > 3 else depot
    strays = [index for index, point in enumerate(points) if distance(point, centre) > limit]
    strays = [index for index in strays if all(distance(points[index], (d.x, d.y)) > limit for d in day.depots[1:])]
    for index, customer in enumerate(day.customers):
        pickup = customer.pickup and (customer.pickup.x, customer.pickup.y)
        if pickup and min(distance(pickup, centre), distance(pickup, points[index])) > limit:
            where = f"the pickup of customer {customer.id!r} is {far(distance(pickup, centre))} away"
            draft.warn(f"{where}: {cause(pickup, centre)}.", draft.line(("customers", index)))
            break
    for count, index in enumerate(strays):
        path, point = ("customers", index, "x"), points[index]
        who = f"customer {day.customers[index].id!r}"
        if point == (0, 0):
            text = f"{who} is at 0, 0, so its address was likely not found: mend its place, or delete it"
            if day.geographic and day.matrix is None and not draft.is_literal:
                draft.line_fault(draft.line(path) or 1, text)
                continue
        else:
            text = f"{who} is {far(distance(point, centre))} from the others: {cause(point, centre)}"
        if count < NAMED:
            draft.warn(f"{text}.", draft.line(path))


def _kilometres(a: Point, b: Point) -> float:
    return kilometres(Place(x=a[0], y=a[1]), Place(x=b[0], y=b[1]))


def _check_snaps(draft: DayDraft, day: Day, roads: Roads) -> None:
    """Warn of the places that are a long walk from their nodes, and of nodes that vehicles cannot use."""
    snapper, remarks = roads.snapper, []
    for path, site in sites_of(day).items():
        if site.place is not None and not snapper.main_part[site.place]:
            remarks.append((path, f"is node {site.place}, from which a vehicle cannot both come and go"))
        elif site.place is None and day.geographic and (away := snapper.snap(site.x, site.y).distance) > LONG_WALK:
            remarks.append((path, f"is {snapper.shown(away)} from the road on which it is served"))
    for path, remark in remarks[:NAMED]:
        draft.warn(f"{draft.subject((*path, 'place'))} {remark}.", draft.line(path))
    if len(remarks) > NAMED:
        draft.warn(f"{len(remarks) - NAMED:,} more places are far from the roads, or cut off from them.")


def _check_clock(draft: DayDraft, day: Day) -> None:
    has_shifts = draft.fleet and all(kind.ready is not None for kind in day.fleet)
    if not has_shifts and any(depot.get("ready") is None for _, depot in draft.depot_entries()):
        draft.warn("does not say when the depot opens, so vehicles may leave from 00:00. Set it with --opens.")
    services = [customer.service for customer in day.customers if customer.service]
    if services and max(services) < 0.1 and all(_is_whole(service * 1440) for service in services):
        advice = f"If so, add --column '{draft.headings.get('service', 'service')}=service (days)'"
        draft.warn(f"its services look like a spreadsheet's fractions of a day. {advice}.")
    early = [index for index, customer in enumerate(day.customers) if customer.due < day.depot.ready]
    if early and day.times == "clock":
        customer = day.customers[early[0]]
        cause = f"the window of customer {customer.id!r} ends before the depot opens"
        advice = f"If it is after midnight, write its end as {day.show_time(customer.due + 1440)}, or set --closes"
        draft.warn(f"{cause}. {advice}.", draft.line(("customers", early[0], "due")))


def _check_numbers(draft: DayDraft, day: Day) -> None:
    dues = [customer.due for customer in day.customers if customer.due < MAX_NUMBER]
    if not dues or "time" in draft.units:
        return
    times = [time for customer in day.customers for time in (customer.ready, customer.due) if 0 < time < MAX_NUMBER]
    counts_minutes = day.matrix is None and draft.has_speed
    if are_day_numbers(dues):
        draft.warn("its times look like a spreadsheet's day numbers. If so, add --time-unit days.")
    elif max(dues) <= 1.5 and any(round(due, 3) != due for due in times) and all(_is_whole(t * 1440) for t in times):
        draft.warn("its times look like a spreadsheet's fractions of a day. If so, add --time-unit days.")
    elif counts_minutes and all(map(unix_moment, dues)):
        draft.warn("plain numbers count minutes, but these look like Unix times. If so, add --time-unit seconds.")
    elif day.geographic and max(dues) <= 24:
        draft.warn("plain numbers count minutes. If these are times of day, add --time-unit hours or write 08:30.")
    elif counts_minutes and 1440 < max(dues) <= 2400 and all(time % 100 in (0, 15, 30, 45, 59) for time in times):
        draft.warn("plain numbers count minutes. If 1730 is a time of day, write 17:30, or (hhmm) in the headings.")
    elif counts_minutes and 1440 < median(dues) <= 2 * 86400:
        draft.warn(
            "plain numbers count minutes, so its windows end days from now. For seconds, add --time-unit seconds."
        )


def _check_forecasts(draft: DayDraft, day: Day) -> None:
    def is_void(customer: Customer) -> bool:
        if not customer.probability or day.request_by(customer) > day.depot.ready:
            return False
        if customer.request_time is not None:
            return customer.request_time > day.depot.ready
        return customer.ready != round(day.depot.ready + SHORT_TIME, 9)  # so a drawn day says: now or never

    if void := [index for index, customer in enumerate(day.customers) if is_void(customer)]:
        who = f"customer {day.customers[void[0]].id!r}" + (f" and {len(void) - 1} more" if len(void) > 1 else "")
        cause = f"the forecast of {who} ends when the depot opens, so its probability counts for nothing"
        advice = "Give a request_by: the last time at which the request may come"
        draft.warn(f"{cause}. {advice}.", draft.line(("customers", void[0])))


def _is_whole(number: float) -> bool:
    return abs(number - round(number)) < 0.1
