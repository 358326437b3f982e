"""Events and results in words."""

from collections.abc import Collection, Iterable, Iterator, Mapping

from agents import messages
from agents.events import Event
from agents.market.messages import Traded
from launch.records.run import Run
from launch.records.workdays import Workday, workdays
from launch.terminal.output import notice, plain
from planning.days.standin import stand_in_notice
from planning.files.terms import DayTerms
from planning.model.day import Day
from planning.model.loads import shown
from planning.model.reasons import Reason
from planning.model.result import Delays, Market
from planning.model.stops import CustomerId
from planning.strategies import FOR_FLEETS, THESIS_STRATEGIES


def describe_event(day: Day, event: Event) -> str | None:
    """A line for a decision or a mishap, and None for any other event."""
    match event.message:
        case messages.Accepted(customer, vehicle, expected):
            text = f"customer {customer} accepted: vehicle {vehicle}, expected at {day.show_time(expected)}"
        case messages.Rejected(customer, reason):
            text = f"customer {customer} rejected: {reason}"
        case messages.Slipped(customer, vehicle, expected, late) if late:
            text = f"customer {customer} will be {describe_delay(day, late)} late: vehicle {vehicle}, "
            text += f"expected at {day.show_time(expected)}"
        case messages.Cancelled(customer):
            text = f"customer {customer} cancelled"
        case messages.Dropped(customer, vehicle):
            text = f"customer {customer} did not request: dropped from vehicle {vehicle}"
        case messages.BrokeDown(vehicle):
            text = f"vehicle {vehicle} broke down"
        case Traded(transfers=transfers) if transfers:
            vehicles = sorted({vehicle for transfer in transfers for vehicle in (transfer.giver, transfer.taker)})
            text = f"vehicles {', '.join(map(str, vehicles))} traded {len(transfers)} of their requests"
        case _:
            return None
    return f"{day.show_time(event.time):>8}  {text}"


def describe_travel(day: Day) -> str:
    """Where the day's travel times come from, and how they are rounded."""
    if day.matrix is not None:
        return "travel times from a matrix"
    if roads := day.roads:
        return f"fastest paths on roads of {roads.size:,} nodes" + (f", {roads.credit}" if roads.credit else "")
    distances = f"great-circle minutes at {day.vehicle_speed:g} km/h" if day.geographic else "Euclidean distances"
    return f"{distances}, rounding: {day.rounding}"


def describe_delay(day: Day, time: float) -> str:
    return f"{time:.1f} min" if DayTerms.of(day).counts_minutes else f"{time:.2f}"


def describe_lateness(day: Day, delays: Delays) -> str:
    """What traffic made late: stops and, if any were, ends of routes and breaks."""
    stops, breaks = delays.late_stops, delays.late_breaks
    parts = [f"{stops} stop{'s' * (stops > 1)} late, by {describe_delay(day, delays.late_minutes)} in all"]
    parts = parts if stops else ["no stop late"]
    parts += [f"{describe_delay(day, delays.overtime)} of overtime"] * (delays.overtime > 0)
    return "; ".join(parts + [f"{breaks} break{'s' * (breaks > 1)} late or missed"] * (breaks > 0))


def describe_vehicle(day: Day, number: int) -> str:
    """The vehicle's number, with the name of its kind if that has one."""
    name = day.vehicle_type(number).name
    return f"{number} ({name})" if name else str(number)


def describe_workday(day: Day, workday: Workday) -> str:
    """A vehicle's stops, hours, kilometres and load. While visits lie ahead, what it has driven is left out."""
    terms, driven = DayTerms.of(day), _span(day, workday.driving)
    parts = [f"{workday.services} stop{'s' * (workday.services != 1)}"]
    parts += [f"{terms.show(workday.start)} to {terms.show(workday.end)} ({_span(day, workday.end - workday.start)})"]
    if workday.done == len(workday.rows):
        parts += [f"driving {driven}" + ("" if workday.kilometres is None else f" for {workday.kilometres:.1f} km")]
    if workday.fullness is None:
        parts += [f"load {shown(workday.peak)}"]
    else:
        parts += [f"{workday.fullness:.0%} full with {shown(workday.peak)} of {shown(workday.capacity)}"]
    return ", ".join(parts + ["broke down"] * (workday.broke_down is not None))


def _span(day: Day, time: float) -> str:
    return f"{time / 60:.1f} h" if DayTerms.of(day).counts_minutes else f"{time:.2f}"


def describe_cost(day: Day, cost: float, vehicles: Iterable[int], refused: Collection[CustomerId]) -> str:
    """The cost, and what it consists of if that is more than travel."""
    fleet = day.without_orders().problem()
    fixed = sum(fleet.vehicle(number).fixed_cost for number in vehicles)
    lost = sum(customer.value or 0 for customer in day.customers if customer.id in refused)
    parts = {"for vehicles": fixed, "for travel": cost - fixed - lost, "for refused orders": lost}
    listed = ", ".join(f"{amount:.2f} {what}" for what, amount in parts.items() if round(amount, 2))
    return f"{cost:.2f}" + (f" ({listed})" if fixed or lost else "")


def print_run(run: Run, *, as_json: bool, unplanned: Mapping[str, str] = {}) -> None:
    """Print the summary, or print the result as JSON and tell the summary on standard error."""
    text = plain("\n".join(_summary(run, unplanned)))
    if as_json:
        notice(text)
    print(run.result.to_json() if as_json else text, flush=True)


def _refused_during_the_day(run: Run) -> bool:
    """Whether a request that was not static was refused, and another plan might have served it."""
    static = {customer.id for customer in run.day.customers if customer.is_static}
    refusals = (event.message for event in run.events if isinstance(event.message, messages.Rejected))
    return any(r.cause not in (Reason.TOO_HEAVY, Reason.CLOSED) and r.customer not in static for r in refusals)


def _market(market: Market, has_radio: bool) -> Iterator[str]:
    if market.mechanism:
        yield f"  Mechanism    {market.mechanism}"
    for carrier in market.carriers if market.carriers and len(market.carriers) > 1 else ():
        money = f"revenue {carrier.revenue:z.2f}, cost {carrier.cost:.2f}, profit {carrier.profit:z.2f}"
        yield f"    carrier {carrier.carrier}: {carrier.served} served, {money}"
    if has_radio and (radio := market.radio):
        yield f"  Radio        {radio.sent} sent, {radio.lost} lost, {radio.out_of_range} out of range"


def _fleet(run: Run) -> Iterator[str]:
    day, driven = run.day, workdays(run)
    if day.geographic:
        how = "" if day.matrix is None else " in straight lines, as the matrix has only times"
        yield f"  Distance     {sum(workday.kilometres or 0 for workday in driven):.1f} km{how}"
    if DayTerms.of(day).counts_minutes:
        at_work = _span(day, sum(workday.end - workday.start for workday in driven))
        yield f"  Hours        {at_work} at work, {_span(day, run.result.travel_time)} of it driving"
    yield f"  Vehicles     {run.result.vehicles_used} of {day.vehicles}"
    for workday in driven:
        yield f"    vehicle {describe_vehicle(day, workday.vehicle)}: {describe_workday(day, workday)}"


def _summary(run: Run, unplanned: Mapping[str, str]) -> Iterator[str]:
    result, day = run.result, run.day
    yield f"{result.day} with {result.strategy}, seed {result.seed}" + ("" if result.complete else " (unfinished)")
    if result.strategy == FOR_FLEETS and (features := day.features):
        yield f"  Strategy     {FOR_FLEETS}, the default where the thesis's cannot model the day: {', '.join(features)}"
    if result.cost is not None:
        refused = {rejection.customer for rejection in result.rejected}
        yield f"  Cost         {describe_cost(day, result.cost, [route.vehicle for route in result.routes], refused)}"
    yield f"  Travel time  {result.travel_time:.2f} ({describe_travel(day)})"
    yield from _fleet(run)
    yield f"  Served       {result.served}"
    if delays := result.delays:
        yield f"  Delays       sigma {delays.sigma:g}, margin {delays.margin:g}: {describe_lateness(day, delays)}"
        for stop in (stop for route in result.routes for stop in route.stops if stop.late):
            yield f"    customer {stop.customer} at {day.show_time(stop.start)}: {describe_delay(day, stop.late)} late"
    yield f"  Rejected     {len(result.rejected)}"
    for rejection in result.rejected:
        yield f"    customer {rejection.customer} at {day.show_time(rejection.time)}: {rejection.reason}"
    if result.strategy in THESIS_STRATEGIES and _refused_during_the_day(run):
        yield f"    {result.strategy} only inserts into its plan. --strategy lookahead replans, and may serve more."
    if result.cancelled:
        yield f"  Cancelled    {len(result.cancelled)}: {', '.join(map(str, result.cancelled))}"
    if result.market and result.bids_per_request is not None:
        paid = sum(payment.amount for payment in result.market.payments)
        bids = f"{result.bids_per_request:.1f} bids and " if result.bids_per_request else ""  # or none that we know
        yield f"  Auction      {bids}{result.messages_per_request:.1f} messages per request, {paid:.2f} paid"
        yield from _market(result.market, run.settings.auction.has_radio)
    if run.dropped:
        yield f"  Dropped      messages: {', '.join(f'{count} {kind}' for kind, count in sorted(run.dropped.items()))}"
    yield from (f"  {heading:<12} {listed}" for heading, listed in unplanned.items())
    seconds = result.seconds
    yield f"  Wall time    {seconds.total:.1f} s (morning plan {seconds.planning:.1f} s, day {seconds.day:.1f} s)"
    yield f"  Digest       {result.digest[:16]}"
    if result.logs:
        yield f"  Logs         {result.logs}"
    if result.source == "stand-in":
        yield stand_in_notice(result.day)
