"""The fields of orders, depots, vehicles and days, and the names by which users' files know them."""

from planning.files.notation.vocabulary import Field, Vocabulary


def _combined(prefixes: str, names: str) -> str:
    return ", ".join(
        f"{prefix} {name}".strip() for prefix in prefixes.split(", ") for name in names.split(", ") if name
    )


def _within(part: str, prefixes: str, fields: Vocabulary, doubtful: str = "") -> list[Field]:
    """The fields of a part of an entry, such as `pickup.x`, under each of their names after each of the prefixes."""
    return [
        Field(
            f"{part}.{name}",
            quantity,
            _combined(prefixes, f"{name}, {synonyms}"),
            _combined(doubtful, f"{name}, {synonyms}") if doubtful and name in POSITION else "",
        )
        for name, quantity, synonyms, _ in fields.fields.values()
    ]


POSITION = ("x", "y", "latitude", "longitude")
WINDOW = ("ready", "due", "window")
DIMENSIONS = "weight, volume, pallet, pallets, parcel, parcels, packages, boxes, crates, items, seats"

FORMAT_1_KEYS = Vocabulary(
    Field(
        "id",
        "id",  # of several columns, the one with the earliest of these names is the id
        "order id, order no, order number, stop id, customer id, customer no, customer number, cust no, cust id, "
        "client id, location id, node id, job id, reference, ref, order, stop, node, customer, client, name, "
        "customer name, label, location, no, nr, number",
    ),
    Field("x", "coordinate", "xcoord, x coordinate, coord x, pos x, easting", doubtful="east"),
    Field("y", "coordinate", "ycoord, y coordinate, coord y, pos y, northing", doubtful="north"),
    Field("latitude", "angle", "lat"),
    Field("longitude", "angle", "lon, lng, long"),
    Field(
        "demand",
        "load",
        "quantity, qty, load, weight, volume, parcels, packages, pallets, boxes, kg, "
        + _combined("demand", f"{DIMENSIONS}, 1, 2, 3, 4"),
        doubtful="amount, size, units, mass, wt, vol, payload, pieces, pcs, items, cases, cartons, crates, "
        "kgs, kilos, kilograms, lbs, tonnes, tons, litres, liters, m3, cbm",
    ),
    Field(
        "ready",
        "time",
        "ready time, earliest, earliest time, earliest arrival, early, start, start time, from, time from, open, "
        "opens, open time, window start, window from, window open, time window start, tw start, tw open, tw early, "
        "open from, opens at, opening, opening time, ready at, ready from, available from, not before, begin, "
        "deliver after, deliver from, earliest start, tw min, time window start 1",
    ),
    Field(
        "due",
        "time",
        "due time, due date, latest, latest time, latest arrival, late, end, end time, to, time to, until, deadline, "
        "close, closes, close time, window end, window to, window close, time window end, tw end, tw close, tw late, "
        "till, open till, open until, open to, closes at, closing, closing time, due at, due by, available until, "
        "available to, not after, deliver by, deliver before, deliver until, latest start, tw max, "
        "time window end 1",
    ),
    Field(
        "window",
        "window",
        "time window, delivery window, slot, time slot, tw",
        doubtful="opening hours, open hours, business hours",
    ),
    Field(
        "service",
        "duration",
        "service time, service duration, duration, stop time, stop duration, dwell, dwell time, unloading time, "
        "unload time, unloading, handling time, time on site, time at stop, at stop, on site, visit duration",
    ),
    Field("probability", "share", "prob, likelihood, chance"),
    Field(
        "request_time",
        "time",
        "request, requested, requested at, order time, ordered, ordered at, release time, avail time, available time",
    ),
    Field("request_by", "time"),
    Field("cancel_time", "time", "cancel, cancelled, canceled, cancelled at, canceled at, cancellation time"),
)
PLACE = Field("place", "count", "matrix row, matrix index, location index")
SKILLS = Field("skills", "words", "skill, required skills, required skill, skills required, requires, needs, equipment")
_ORDER_KEYS = Vocabulary(*FORMAT_1_KEYS.fields.values(), PLACE)
CUSTOMER_KEYS = Vocabulary(
    *_ORDER_KEYS.fields.values(),
    Field("delivery", "load"),
    Field("release", "time", "released, released at, goods ready, goods ready at, ready at depot, packed at"),
    Field("depot", "id", "depot id, from depot, origin depot, source depot, warehouse"),
    SKILLS,
    Field("value", "money", "prize, penalty, refusal cost, drop penalty"),
    Field("request_from", "time"),
    *_within(
        "pickup",
        "pickup, collection, collect",
        _ORDER_KEYS.only(*POSITION, *WINDOW, "service", "place"),
        doubtful="origin, from, source, sender",
    ),
)
ORDER_FIELDS = Vocabulary(*CUSTOMER_KEYS.fields.values(), Field("type", "id", "is depot, kind, role"))

HISTORY_FIELDS = Vocabulary(
    *ORDER_FIELDS.without("request_time").fields.values(),
    # Today's orders often say when they were entered, and are known in the morning all the same.
    ORDER_FIELDS.fields["request_time"]._replace(doubtful="created, created at, creation time, placed at, received at"),
    Field("date", "id", "delivery date, service date, route date, delivery day, past day, day, order date"),
)

FORMAT_1_DEPOT_KEYS = FORMAT_1_KEYS.only(*POSITION, *WINDOW)
DEPOT_KEYS = Vocabulary(
    Field("id", "id", "depot id, depot, depot name, name, warehouse, hub, site, code, location, label, no, number"),
    *FORMAT_1_DEPOT_KEYS.fields.values(),
    Field("service", "duration", "service time, loading, loading time, load time, reload time, handling time"),
    PLACE,
)

_SHIFT = "shift, work, working, available"
BREAK_KEYS = Vocabulary(
    *FORMAT_1_KEYS.only(*WINDOW).fields.values(), Field("duration", "duration", "length, service, lasts")
)
FLEET_KEYS = Vocabulary(
    Field(
        "name",
        "id",
        "vehicle, vehicle name, vehicle type, type, vehicle id, id, van, truck, model, plate, driver, driver name, "
        "registration, reg, licence plate, license plate",
    ),
    Field("count", "count", "number available, vehicles, number of vehicles, num vehicles, quantity, qty, how many"),
    Field("start", "id", "start depot, depot, depot id, home depot, home, base, from depot, starts at, warehouse"),
    Field("end", "id", "end depot, to depot, return depot, ends at, returns to"),
    Field(
        "capacity",
        "load",
        f"vehicle capacity, payload, max payload, load, max load, load capacity, cap, {DIMENSIONS}, "
        f"{_combined('max, maximum, capacity', DIMENSIONS)}, {_combined(DIMENSIONS, 'capacity, limit')}, "
        + _combined("capacity", "1, 2, 3, 4"),
    ),
    Field("ready", "time", f"{_combined(_SHIFT, 'start, from')}, start time, earliest, earliest start, from, tw start"),
    Field("due", "time", f"{_combined(_SHIFT, 'end, to, until')}, end time, latest, latest end, to, until, tw end"),
    Field("window", "window", "shift, time window, working hours, shift hours"),
    Field(
        "max_duration",
        "duration",
        "maximum duration, longest duration, max route duration, max route time, max time, max shift, max hours, "
        "max working time, max working hours, max shift length",
    ),
    Field("breaks"),
    SKILLS._replace(synonyms="skill, equipment, features, capabilities"),
    Field("speed", "speed", "speed factor, relative speed, average speed, avg speed"),
    Field("fixed_cost", "money", "fixed, fixed costs, cost per day, daily cost, day rate, cost per use"),
    Field("travel_cost", "money", "variable cost, unit cost, cost per unit, cost per minute"),
    Field("cost_per_km", "money", "per km, cost km, km cost, cost per kilometre, cost per kilometer"),
    Field("cost_per_mile", "money", "per mile, cost mile, cost per mi"),
    Field("cost_per_hour", "money", "per hour, hourly cost, cost hour, hourly rate"),
    Field("reload", "flag", "reloads, can reload, may reload, multi trip, multiple trips"),
    Field("carrier", "id", "owner, company, operator, haulier"),
    *_within("origin", ", start, depot, home", FORMAT_1_KEYS.only(*POSITION)),
    *_within("destination", "end", FORMAT_1_KEYS.only(*POSITION)),
)
FLEET_FIELDS = Vocabulary(
    *FLEET_KEYS.fields.values(),
    *_within("break", "break, lunch", BREAK_KEYS.without("duration")),
    Field("break.duration", "duration", "break, break length, break time, lunch, lunch break, lunch duration"),
)
TABLES = (ORDER_FIELDS, FLEET_FIELDS, DEPOT_KEYS, HISTORY_FIELDS)  # whose columns --column may be about

BREAKDOWN_KEYS = Vocabulary(Field("vehicle"), Field("time", "time"))
FORMAT_1_DAY_KEYS = Vocabulary(
    *map(Field, ("format", "name", "depot", "breakdowns", "rounding", "geographic", "times", "epoch", "source")),
    Field("customers", synonyms="orders, stops, clients, deliveries"),
    Field("vehicles", synonyms="num vehicles, number of vehicles, vehicle count, fleet size"),
    Field("capacity", "load", "vehicle capacity"),
    Field("vehicle_speed", "speed", "speed kmh, speed kph, speed mph"),
    Field("matrix", "duration", "time matrix, duration matrix, travel times, travel time matrix"),
    Field("time_unit", synonyms="time units"),
)
DAY_KEYS = Vocabulary(
    *FORMAT_1_DAY_KEYS.fields.values(), *map(Field, ("depots", "fleet", "history", "diversion", "roads"))
)
