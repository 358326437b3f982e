"""The VRPLIB format: `KEY : value` lines and sections of numbered nodes, in any order."""

import re
from typing import Any

from planning.errors import InputError, did_you_mean
from planning.files.draft import DEPOT_FIELDS, DayDraft, Fields, too_many
from planning.files.foreign.layout import coordinates_from
from planning.files.foreign.li_lim import pair_tasks
from planning.files.foreign.vrplib_fleet import VEHICLE_KEYS, NumberedLines, read_vehicles
from planning.files.foreign.vrplib_matrix import read_weights
from planning.files.notation.numbers import parse_id, parse_number
from planning.files.notation.vocabulary import is_slip, squeezed
from planning.files.options import ReadOptions
from planning.files.text import InputFile
from planning.model.fleet_validation import MAX_DEPOTS
from planning.model.stops import CustomerId
from planning.model.travel import Rounding
from planning.model.validation import MAX_CUSTOMERS

MAX_SITES = MAX_CUSTOMERS + MAX_DEPOTS
NODE_SECTIONS = {
    "NODE_COORD_SECTION": ("x", "y"),
    "DISPLAY_DATA_SECTION": ("x", "y"),
    "DEMAND_SECTION": ("demand",),
    "TIME_WINDOW_SECTION": ("ready", "due"),
    "SERVICE_TIME_SECTION": ("service",),
    "LINEHAUL_SECTION": ("demand",),
    "BACKHAUL_SECTION": ("backhaul",),
    "RELEASE_TIME_SECTION": ("release",),
    "PRIZE_SECTION": ("value",),
    "PICKUP_AND_DELIVERY_SECTION": ("demand", "ready", "due", "service", "picked_up_at", "delivered_at"),
}
LOADS = (("demand",), ("backhaul",))  # which may have a number for each dimension
VEHICLE_SECTIONS = tuple(f"{key}_SECTION" for key in VEHICLE_KEYS)
SECTIONS = (*NODE_SECTIONS, *VEHICLE_SECTIONS, "EDGE_WEIGHT_SECTION", "DEPOT_SECTION")
HEADERS = (
    "NAME",
    "TYPE",
    "DIMENSION",
    "VEHICLES",
    *VEHICLE_KEYS,
    "DISTANCE",
    "RELEASE_TIME",
    "SERVICE_TIME",
    "EDGE_WEIGHT_TYPE",
    "EDGE_WEIGHT_FORMAT",
)
REMARKS = ("COMMENT", "DISPLAY_DATA_TYPE", "NODE_COORD_TYPE")
CONSTRAINT = re.compile(r".*(_SECTION|VEHICLE|MAX|LIMIT).*")  # a keyword that is no mere remark
SECTIONS_OF_TYPE = {
    "HFVRP": ("DEMAND_SECTION", "CAPACITY_SECTION"),
    "MDVRPTW": ("DEPOT_SECTION",),
    "SDVRPTW": ("VEHICLES_ALLOWED_CLIENTS_SECTION",),
    "MTVRPTWR": ("RELEASE_TIME_SECTION", "VEHICLES_RELOAD_DEPOT_SECTION"),
    "PCVRPTW": ("PRIZE_SECTION",),
}
UNROUNDED_TYPES = ("HFVRP", "MDVRPTW", "SDVRPTW", "PDPTW")
# How each kind of distance is rounded. EUC_2D follows the convention of the instance's published solutions.
DISTANCES: dict[str, Rounding | None] = {"EUC_2D": None, "EXACT_2D": "exact", "FLOOR_2D": "down", "CEIL_2D": "up"}

SIGNATURE = re.compile(rf"^\s*({'|'.join(SECTIONS)})\b|^\s*DIMENSION\s*:\s*\d", re.IGNORECASE | re.MULTILINE)
KEYWORD = re.compile(r"(?!nan\b|inf\b)([a-z]\w*)\s*[:=]?\s*(.*)", re.IGNORECASE)


def is_vrplib(head: str) -> bool:
    return bool(SIGNATURE.search(head))


def read_vrplib(file: InputFile, options: ReadOptions) -> DayDraft:
    """Read an instance, whose customers keep their node numbers as ids."""
    return _VrplibReader(file).read()


NodeTable = dict[CustomerId, tuple[int, list[str]]]  # each node's line and values


class _VrplibReader:
    def __init__(self, file: InputFile) -> None:
        self.draft = DayDraft(file, "a VRPLIB instance", is_literal=True, headings={"matrix": "EDGE_WEIGHT_SECTION"})
        self.headers: dict[str, str] = {}
        self.sections: dict[str, NumberedLines] = {}
        self.line_of: dict[str, int] = {}
        section = None
        for line, text in file.lines():
            if keyword := KEYWORD.fullmatch(text):
                section = self._open(line, keyword[1].upper(), keyword[2])
            elif text.startswith("#"):
                continue
            elif section is None:
                self.draft.line_fault(line, f"{text[:40]!r} belongs to no section")
            elif section in self.sections:
                self.sections[section].append((line, text))
                if section != "EDGE_WEIGHT_SECTION" and len(self.sections[section]) > MAX_SITES:
                    raise too_many(file)
        unused = [key for key in (*HEADERS, *SECTIONS) if key not in self.line_of]
        for key, line in self.line_of.items():
            if key in (*HEADERS, *SECTIONS):
                continue
            if meant := [name for name in unused if is_slip(key, name) or squeezed(key) == squeezed(name)]:
                self.draft.line_fault(line, f"unknown keyword {key!r}. Did you mean {meant[0]!r}?")
            elif CONSTRAINT.fullmatch(key):
                self.draft.line_fault(line, f"{key} cannot be honoured. To plan without it, delete it.")
            else:
                self.draft.leave_unread(f"keyword {key!r}", line, did_you_mean(key, unused))

    def _open(self, line: int, key: str, value: str) -> str | None:
        """Take in a line that starts with a keyword, and return the section that it opens, if any."""
        if key in (*REMARKS, "EOF"):
            return None
        if key in self.line_of and key in (*HEADERS, *SECTIONS) and self.headers.get(key) != value:
            self.draft.line_fault(line, f"{key} repeats the one on line {self.line_of[key]}")
        self.line_of[key] = line
        if key in SECTIONS:
            self.sections[key] = [(line, value)] if value else []
        elif value:
            self.headers[key] = value
            if key == "DIMENSION" and value.isdecimal() and float(value) > MAX_SITES:
                raise too_many(self.draft.file)
            return None
        return key

    def read(self) -> DayDraft:
        draft = self.draft
        tables = {name: self._table(name) for name in NODE_SECTIONS if name in self.sections}
        if "NODE_COORD_SECTION" in tables:
            tables.pop("DISPLAY_DATA_SECTION", None)
        nodes = self._nodes(tables)
        if len(depots := self._depots(nodes)) > MAX_DEPOTS:
            raise too_many(draft.file, MAX_DEPOTS, "depots")
        self._check_sections()
        draft.raise_faults()
        ranks = {node: rank for rank, node in enumerate(depots)}
        order = sorted(range(len(nodes)), key=lambda index: ranks.get(nodes[index], len(depots)))
        sites = [self._site(nodes[index], tables, row, len(depots)) for row, index in enumerate(order)]
        if "NAME" in self.headers:
            draft.fields["name"] = self.headers["NAME"].strip('"')
        if "EDGE_WEIGHT_SECTION" in self.sections:
            layout = self.headers.get("EDGE_WEIGHT_FORMAT", "FULL_MATRIX").upper()
            matrix = read_weights(draft, self.sections["EDGE_WEIGHT_SECTION"], layout, self.line_of, len(nodes))
            draft.fields["matrix"] = [[matrix[origin][destination] for destination in order] for origin in order]
            if "x" not in sites[0]:
                for site, (x, y) in zip(sites, coordinates_from(draft.fields["matrix"]), strict=True):
                    site.update(x=x, y=y)
        else:
            draft.usual_rounding = self._usual_rounding(sites)
        self._add_sites(sites, len(depots), tables.get("PICKUP_AND_DELIVERY_SECTION"))
        self._add_vehicles()
        self._settle_goods()
        return draft

    def _site(self, node: CustomerId, tables: dict[str, NodeTable], row: int, depots: int) -> Fields:
        path = ("customers", row - depots) if row >= depots else ("depots", row) if depots > 1 else ("depot",)
        site: Fields = {"id": node}
        for name, table in tables.items():
            (line, words), keys = table[node], NODE_SECTIONS[name]
            numbers: list[Any] = []
            try:
                numbers.extend(parse_number(word, ".") for word in words)
            except ValueError as error:
                key = keys[min(len(numbers), len(keys) - 1)]
                self.draft.line_fault(line, f"{'customer' if row >= depots else 'depot'} {node}: {key} {error}")
                numbers = [0] * len(words)
            site.update(zip(keys, [numbers] if len(numbers) > len(keys) else numbers, strict=True))
            if "PICKUP_AND_DELIVERY_SECTION" not in tables or row < depots:
                self.draft.lines.update(((*path, key), line) for key in keys)
        return site

    def _add_sites(self, sites: list[Fields], count: int, pairs: NodeTable | None) -> None:
        draft, usual = self.draft, {"service": self._number("SERVICE_TIME"), "release": self._number("RELEASE_TIME")}
        depots = [{key: site[key] for key in ("id", *DEPOT_FIELDS) if key in site} for site in sites[:count]]
        draft.depot, draft.depots = (depots[0], []) if count == 1 else ({}, depots)
        if pairs is None:
            for site in sites[count:]:
                draft.add_customer()[1].update(usual | site)
            return
        for name in {"BACKHAUL_SECTION", "RELEASE_TIME_SECTION", "RELEASE_TIME", "PRIZE_SECTION"} & self.line_of.keys():
            draft.line_fault(self.line_of[name], f"{name} cannot be honoured beside PICKUP_AND_DELIVERY_SECTION")
        for row, site in enumerate([*depots, *sites[count:]]):
            site["place"] = row
        pair_tasks(draft, [(pairs[site["id"]][0], {"x": None, "y": None} | site) for site in sites[count:]])

    def _add_vehicles(self) -> None:
        draft = self.draft
        for key in ("VEHICLES", "CAPACITY"):
            if key in self.line_of:
                draft.lines[key.lower(),] = self.line_of[key]
        if "VEHICLES" in self.line_of:
            draft.fields["vehicles"] = self._number("VEHICLES")
        stated = {key: [(self.line_of[key], self.headers.get(key, ""))] for key in VEHICLE_KEYS if key in self.line_of}
        stated |= {name: self.sections[name] for name in VEHICLE_SECTIONS if name in self.sections}
        if draft.depots or stated.keys() - {"CAPACITY"} or len(self.headers.get("CAPACITY", "").split()) > 1:
            read_vehicles(draft, stated, self.line_of, is_hfvrp=self._type == "HFVRP")
        elif stated:
            draft.fields["capacity"] = self._number("CAPACITY")
        if (longest := self._number("DISTANCE")) is not None:  # which counts the services too
            if any("due" in site for _, site in draft.sites()):
                cause = "cannot be honoured beside time windows. For a longest duration, write VEHICLES_MAX_DURATION"
                draft.line_fault(self.line_of["DISTANCE"], f"DISTANCE {cause}.")
            for path, depot in draft.depot_entries():
                depot["due"], draft.lines[*path, "due"] = longest or None, self.line_of["DISTANCE"]

    def _settle_goods(self) -> None:
        """Make each demand an order's own goods, where that matters. A plain demand is the quicker to plan."""
        draft = self.draft
        if self._type == "VRPB":
            draft.line_fault(self.line_of["TYPE"], "TYPE VRPB cannot be honoured: backhauls may come before linehauls")
        for customer in draft.customers:
            for key in ("release", "value", "backhaul"):  # PyVRP takes a prize of 0 to mean that the order is required
                if not customer.get(key):
                    customer.pop(key, None)
        has_goods = any("release" in customer or "backhaul" in customer for customer in draft.customers)
        if has_goods or any(kind.get("reload") for kind in draft.fleet):
            draft.headings["delivery"] = "demand"
            for index, customer in enumerate(draft.customers):
                if "pickup" not in customer:
                    customer.update(delivery=customer.get("demand", 0), demand=customer.pop("backhaul", 0))
                    draft.lines["customers", index, "delivery"] = draft.line(("customers", index, "demand")) or 1

    @property
    def _type(self) -> str:
        return self.headers.get("TYPE", "").upper()

    def _number(self, key: str) -> Any:
        if key not in self.line_of:
            return None
        self.draft.lines[key,] = self.line_of[key]
        return self.draft.parsed((key,), parse_number, self.headers.get(key, ""), ".")

    def _table(self, name: str) -> NodeTable:
        table: NodeTable = {}
        for line, text in self.sections[name]:
            first, *words = text.split()
            node = parse_id(first.lstrip("0") or "0")
            if len(words) != len(NODE_SECTIONS[name]) and not (words and NODE_SECTIONS[name] in LOADS):
                self.draft.line_fault(line, f"a line of {name} must hold: node, {', '.join(NODE_SECTIONS[name])}")
            if node in table:
                self.draft.line_fault(line, f"node {node} repeats the id at line {table[node][0]}")
            table[node] = line, words
        return table

    def _nodes(self, tables: dict[str, dict[CustomerId, Any]]) -> list[CustomerId]:
        """The nodes in the order of the matrix's rows: by number, unless the numbers have gaps."""
        dimension = self._number("DIMENSION")
        nodes = list(dict.fromkeys(node for table in tables.values() for node in table))
        if not tables and isinstance(dimension, int) and dimension <= MAX_SITES:
            nodes = list(range(1, dimension + 1))
        if not nodes:
            self.draft.raise_faults()
            raise InputError(f"{self.draft.file}: has no nodes: NODE_COORD_SECTION is missing or empty")
        if dimension is not None and dimension != len(nodes):
            self.draft.fault(("DIMENSION",), f"is {dimension}, but the file has {len(nodes)} nodes")
        for name, table in tables.items():
            if missing := [str(node) for node in nodes if node not in table]:
                more = f" and {len(missing) - 5} more" if len(missing) > 5 else ""
                self.draft.line_fault(self.line_of[name], f"{name} lacks node {', '.join(missing[:5])}{more}")
        for first in (0, 1):
            if set(nodes) == set(numbers := range(first, first + len(nodes))):
                return list(numbers)
        return nodes

    def _depots(self, nodes: list[CustomerId]) -> list[CustomerId]:
        words = [word for _, text in self.sections.get("DEPOT_SECTION", ()) for word in text.split() if word != "-1"]
        depots = list(map(parse_id, words))
        if len(set(depots)) < len(depots) or not set(depots) <= set(nodes):
            cause = f"DEPOT_SECTION must name some of the nodes, each once, not {' '.join(words[:10])}"
            self.draft.line_fault(self.line_of["DEPOT_SECTION"], cause)
        return depots or nodes[:1]

    def _check_sections(self) -> None:
        """Note each section that a header calls for and the file lacks, lest a cut file pass for an easier one."""
        weights = self.headers.get("EDGE_WEIGHT_TYPE", "").upper()
        has_pairs = "PICKUP_AND_DELIVERY_SECTION" in self.sections
        needs = {} if has_pairs or "LINEHAUL_SECTION" in self.sections else {"DEMAND_SECTION": "CAPACITY"}
        if "TW" in self._type and not has_pairs:
            needs["TIME_WINDOW_SECTION"] = "TYPE"
        needs |= dict.fromkeys(SECTIONS_OF_TYPE.get(self._type, ()), "TYPE")
        if weights in (*DISTANCES, "EXPLICIT"):
            needs["NODE_COORD_SECTION" if weights in DISTANCES else "EDGE_WEIGHT_SECTION"] = "EDGE_WEIGHT_TYPE"
        elif weights:
            cause = f"EDGE_WEIGHT_TYPE is {weights!r}, but must be {', '.join(DISTANCES)} or EXPLICIT"
            self.draft.line_fault(self.line_of["EDGE_WEIGHT_TYPE"], cause)
        for section, key in needs.items():
            if key in self.headers and section not in self.sections:
                self.draft.line_fault(self.line_of[key], f"{key} is {self.headers[key]}, but there is no {section}")

    def _usual_rounding(self, sites: list[Fields]) -> Rounding:
        """The convention under which solutions of such instances are published."""
        if stated := DISTANCES.get(self.headers.get("EDGE_WEIGHT_TYPE", "").upper()):
            return stated
        if self._type in UNROUNDED_TYPES or any(isinstance(site.get(axis), float) for site in sites for axis in "xy"):
            return "exact"
        return "one-decimal" if "TIME_WINDOW_SECTION" in self.sections else "nearest"
