"""How a draft's entries refer to each other: the depots of vehicles and goods, and the skills that orders need."""

import re
from typing import Any

from planning.files.draft import DayDraft, Fields
from planning.files.options import ReadOptions
from planning.files.tables.values import TypedSkills


def link_entries(draft: DayDraft, options: ReadOptions) -> None:
    if options.goods == "depot":
        _make_deliveries(draft)
    has_goods = any(request.get("delivery") is not None for request in draft.customers)
    if not (draft.is_day_file or has_goods or draft.depots):
        draft.depot.pop("service", None)  # a depot's row among the orders may have one, and nothing is loaded
    _add_own_depots(draft)
    _match_depots(draft)
    _match_skills(draft)


def _make_deliveries(draft: DayDraft) -> None:
    draft.is_day_file = draft.is_day_file and bool(draft.depots)
    for path, request in draft.requests():
        if "pickup" not in request and request.get("delivery") is None and path not in draft.collections:
            request["delivery"] = request.pop("demand", 0)
            if (*path, "demand") in draft.faults:
                request["delivery"] = 0
    draft.headings.setdefault("delivery", draft.headings.get("demand", "demand"))


def _add_own_depots(draft: DayDraft) -> None:
    """Give each vehicle that has coordinates for its start or end a depot there."""
    wanted = [
        (path, kind, key, part)
        for path, kind in draft.vehicle_entries()
        for key, part in (("start", "origin"), ("end", "destination"))
        if part in kind
    ]
    if not wanted:
        return
    hours = {key: time for key, time in draft.depot.items() if key in ("ready", "due")}
    if not draft.depots and "x" in draft.depot:
        draft.depots.append({"id": "depot"} | draft.depot)
        draft.lines["depots", 0] = draft.line(("depot",)) or 1
    for path, kind, key, part in wanted:
        point = kind.pop(part)
        x, y = point.get("x"), point.get("y")
        depot = next((d for d in draft.depots if d.get("x") == x and d.get("y") == y), None)
        if depot is None:
            name = kind.get(key)
            is_free = name is not None and all(str(other.get("id")) != str(name) for other in draft.depots)
            draft.add_depot(depot := {"id": name if is_free else f"depot {len(draft.depots) + 1}", **point, **hours})
            draft.origins["depots", len(draft.depots) - 1] = draft.origins.get(("fleet",), str(draft.file))
            draft.lines["depots", len(draft.depots) - 1] = draft.line(path) or 1
        kind[key] = depot.get("id")


def _match_depots(draft: DayDraft) -> None:
    """Spell each mention of a depot as its id. A sole depot without one takes the name that the vehicles use."""
    mentions = [(kind, key) for kind in draft.fleet for key in ("start", "end")]
    mentions += [(request, "depot") for _, request in draft.requests()]
    mentions = [(entry, key) for entry, key in mentions if type(entry.get(key)) in (int, str)]
    depots = [depot for _, depot in draft.depot_entries()]
    if len(depots) == 1 and depots[0].get("id") is None and len({_folded(e[key]) for e, key in mentions}) == 1:
        depots[0]["id"] = mentions[0][0][mentions[0][1]]
    ids = [depot.get("id") for depot in depots]
    by_folded = {_folded(id): id for id in ids if id is not None}
    for entry, key in mentions:
        if entry[key] not in ids:
            entry[key] = by_folded.get(_folded(entry[key]), entry[key])


def _match_skills(draft: DayDraft) -> None:
    """Spell typed skills one way. `cold lift` is two skills if either also stands alone, and `tail lift` else one."""
    requests = (request for _, request in draft.requests())
    entries: list[Fields] = [e for e in (*draft.fleet, *requests) if isinstance(e.get("skills"), tuple)]
    spellings: dict[str, str] = {}
    for skill in (skill for entry in entries for skill in entry["skills"] if isinstance(skill, str)):
        spellings.setdefault(_folded(skill), skill)

    def parted(skill: str) -> list[str]:
        return skill.split() if any(_folded(word) in spellings for word in skill.split()) else [skill]

    for entry in entries:
        if isinstance(entry["skills"], TypedSkills):
            words = (word for skill in entry["skills"] for word in parted(skill))
            entry["skills"] = tuple(dict.fromkeys(spellings.get(_folded(word), _folded(word)) for word in words))


def _folded(name: Any) -> str:
    """The name without what typing or an export may change: letter case, spacing, and the `.0` after a number."""
    return re.sub(r"^(\d+)\.0$", r"\1", " ".join(str(name).casefold().split()))
