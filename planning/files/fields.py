"""The fields of orders, depots and days, and the names by which users' files know them."""

from planning.files.vocabulary import Field, Vocabulary

ORDER_FIELDS = Vocabulary(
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
        "quantity, qty, load, weight, volume, parcels, packages, pallets, boxes, kg",
        doubtful="amount, size, units, mass, wt, vol, payload, pieces, pcs, items, cases, cartons, crates, "
        "kgs, kilos, kilograms, lbs, tonnes, tons, litres, liters, m3, cbm",
    ),
    Field(
        "ready",
        "time",
        "ready time, earliest, earliest time, earliest arrival, early, start, start time, from, time from, open, "
        "opens, open time, window start, window from, window open, time window start, tw start, tw open, tw early, "
        "open from, opens at, opening, opening time, ready at, ready from, available from, not before, begin, "
        "deliver after, deliver from, earliest start, tw min",
    ),
    Field(
        "due",
        "time",
        "due time, due date, latest, latest time, latest arrival, late, end, end time, to, time to, until, deadline, "
        "close, closes, close time, window end, window to, window close, time window end, tw end, tw close, tw late, "
        "till, open till, open until, open to, closes at, closing, closing time, due at, due by, available until, "
        "available to, not after, deliver by, deliver before, deliver until, latest start, tw max",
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
    Field("depot", "id", "is depot, type, kind, role"),
)
CUSTOMER_KEYS = ORDER_FIELDS.only(*(name for name in ORDER_FIELDS.fields if name != "depot"))
DEPOT_KEYS = ORDER_FIELDS.only("x", "y", "latitude", "longitude", "ready", "due", "window")
BREAKDOWN_KEYS = Vocabulary(Field("vehicle"), Field("time", "time"))
DAY_KEYS = Vocabulary(
    *map(Field, ("format", "name", "depot", "breakdowns", "rounding", "geographic", "times", "epoch", "source")),
    Field("customers", synonyms="orders, stops, clients, deliveries"),
    Field("vehicles", synonyms="num vehicles, number of vehicles, vehicle count, fleet size"),
    Field("capacity", "load", "vehicle capacity"),
    Field("vehicle_speed", "speed", "speed kmh, speed kph, speed mph"),
    Field("matrix", "duration", "time matrix, duration matrix, travel times, travel time matrix"),
    Field("time_unit", synonyms="time units"),
)
