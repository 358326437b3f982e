"""Li and Lim's pickup and delivery instances, whose tasks come in pairs."""

import re

from planning.errors import InputError
from planning.files.draft import DEPOT_FIELDS, DayDraft, Fields, too_many
from planning.files.notation.numbers import parse_number
from planning.files.options import ReadOptions
from planning.files.text import InputFile
from planning.model.validation import MAX_CUSTOMERS

COLUMNS = ("id", "x", "y", "demand", "ready", "due", "service", "picked_up_at", "delivered_at")
FIXED_COST = 10_000  # so that fewer vehicles come before less travel, as in the published results
SIGNATURE = re.compile(r"(#.*\s+)*\d+[ \t]+[\d.]+[ \t]+[\d.]+\s*\n\s*0([ \t]+-?[\d.]+){8}\s*$", re.MULTILINE)


def is_li_lim(head: str) -> bool:
    return bool(SIGNATURE.match(head))


def read_li_lim(file: InputFile, options: ReadOptions) -> DayDraft:
    draft = DayDraft(file, "a Li and Lim instance", is_literal=True)
    lines = ((number, text.split()) for number, text in file.lines() if not text.startswith("#"))
    first, words = next(lines)
    count, capacity, speed = (draft.parsed(("fleet", 0), parse_number, word, ".") for word in words)
    draft.lines["fleet", 0] = first
    draft.fleet = [{"count": count, "capacity": capacity, "fixed_cost": FIXED_COST, "speed": speed or 1}]  # some say 0
    tasks: list[tuple[int, Fields]] = []
    for line, words in lines:
        if len(tasks) > 2 * MAX_CUSTOMERS:
            raise too_many(file)
        try:
            if len(words) != len(COLUMNS):
                raise InputError(f"has {len(words)} values, but needs {len(COLUMNS)}: {', '.join(COLUMNS)}")
            tasks.append((line, {key: parse_number(word, ".") for key, word in zip(COLUMNS, words, strict=True)}))
        except ValueError as error:
            draft.line_fault(line, f"{'this task' if isinstance(error, InputError) else 'a value'} {error}")
    draft.raise_faults()
    draft.lines["depot",], depot = tasks[0]
    draft.depot = {key: depot[key] for key in DEPOT_FIELDS} | {"place": 0}
    pair_tasks(draft, [(line, task | {"place": row}) for row, (line, task) in enumerate(tasks[1:], start=1)])
    return draft


def pair_tasks(draft: DayDraft, tasks: list[tuple[int, Fields]]) -> None:
    """Add a customer for each delivery, with its pickup. Each keeps its `place`, by which a `.sol` file knows it."""
    by_id: dict[float, tuple[int, Fields]] = {}
    for line, task in tasks:
        if (first := by_id.setdefault(task["id"], (line, task))[0]) != line:
            draft.line_fault(line, f"task {task['id']} repeats the id at line {first}")
    for line, task in tasks:
        source, target = task["picked_up_at"], task["delivered_at"]
        other_line, other = by_id.get(source or target, (line, {}))
        if bool(source) == bool(target) or other.get("delivered_at" if source else "picked_up_at") != task["id"]:
            draft.line_fault(line, f"task {task['id']} must name either its pickup or its delivery, and be named by it")
        elif source and not -task["demand"] == other["demand"] >= 0:
            cause = f"must deliver what task {source} picks up, {other['demand']}, as a demand of {-other['demand']}"
            draft.line_fault(line, f"task {task['id']} {cause}")
        elif source:
            path, customer = draft.add_customer(line)
            stop = {key: task[key] for key in (*DEPOT_FIELDS, "service", "place")}
            customer.update(stop, id=task["id"], demand=other["demand"], pickup={key: other[key] for key in stop})
            draft.lines[*path, "pickup"] = other_line
