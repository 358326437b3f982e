"""The 56 instances of Solomon (1987): their names, their character, and a checksum of their numbers."""

import hashlib
import re
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from msgspec.structs import replace

from planning.errors import InputError
from planning.files.read import read_day
from planning.model.day import Day
from planning.model.loads import largest

FLEET = 25
CUSTOMERS = 100


class FamilyProfile(NamedTuple):
    """What the instances of one family share. `clustered` of the customers lie in clusters, the rest anywhere."""

    clustered: int
    side: int
    depot: tuple[int, int]
    horizon: int
    capacity: int
    service: int
    mean_demand: int


class InstanceProfile(NamedTuple):
    """An instance's checksum, and how many customers have a window, with the mean and deviation of its width."""

    windows: int
    width: int
    spread: int
    checksum: str


FAMILIES = {
    "C1": FamilyProfile(100, 90, (40, 50), 1236, 200, 90, 18),
    "C2": FamilyProfile(100, 90, (40, 50), 3390, 700, 90, 18),
    "R1": FamilyProfile(0, 70, (35, 35), 230, 200, 10, 15),
    "R2": FamilyProfile(0, 70, (35, 35), 1000, 1000, 10, 15),
    "RC1": FamilyProfile(50, 90, (40, 50), 240, 200, 10, 17),
    "RC2": FamilyProfile(50, 90, (40, 50), 960, 1000, 10, 17),
}

INSTANCES = {
    "C101": InstanceProfile(100, 61, 10, "62fae80c83c756b924af84a6ef4b5f54"),
    "C102": InstanceProfile(75, 61, 10, "cf5a82804e39407615ad1e9a4e96f0d9"),
    "C103": InstanceProfile(50, 60, 10, "0e885a4504296cd3a8b249a317580a10"),
    "C104": InstanceProfile(25, 61, 9, "bdacfe4b60dff372600bd9186fa70d74"),
    "C105": InstanceProfile(100, 122, 21, "dda34f3ba326c86c8be83dc44bd55df6"),
    "C106": InstanceProfile(100, 156, 91, "c9de33e4a1ca97a7c2e87aeca173fdfb"),
    "C107": InstanceProfile(100, 180, 0, "57828b1952260b602557e93fa73e4d2c"),
    "C108": InstanceProfile(100, 243, 42, "7b5aa171640fcffe2e70ef2af57e32ce"),
    "C109": InstanceProfile(100, 360, 0, "8369c7b3a39740f0f6edc26275ed3ac9"),
    "C201": InstanceProfile(100, 160, 0, "e662f67b2ffa16bf37d2d9054af17736"),
    "C202": InstanceProfile(75, 160, 0, "f827d65674979a83e56140207f55f553"),
    "C203": InstanceProfile(50, 160, 0, "87cb66bc7cfa870de341f9ab4d80ab68"),
    "C204": InstanceProfile(25, 160, 0, "cd8c4ee003c689b04eee473443523df3"),
    "C205": InstanceProfile(100, 320, 0, "33874cee69897cae0ab534226e2fe2f5"),
    "C206": InstanceProfile(100, 487, 84, "7ec12e8e0a5bc934dbafc3b4dee97c5d"),
    "C207": InstanceProfile(100, 612, 301, "fdee36f4f9b1800c0ac67e71e7bcc000"),
    "C208": InstanceProfile(100, 640, 0, "78fbc59590a3eacb5f31ac53365b6bba"),
    "R101": InstanceProfile(100, 10, 0, "947f816dffacbd0a7fca46aa4d872045"),
    "R102": InstanceProfile(75, 10, 0, "774ff7bbe1db44845ae40ac1499f8fce"),
    "R103": InstanceProfile(50, 10, 0, "7bd7a4339e4bbe7db6128f21bdc3a1af"),
    "R104": InstanceProfile(25, 10, 0, "a936c55704feafa72327fa63037d204a"),
    "R105": InstanceProfile(100, 30, 0, "427bbc04c8bd7fce95aa5ffa03d6431e"),
    "R106": InstanceProfile(75, 30, 0, "b5d477009ad1bb04ec16f785028505f1"),
    "R107": InstanceProfile(50, 30, 0, "c24957e37ca88ae3dff2257ffcc0bd29"),
    "R108": InstanceProfile(25, 30, 0, "9497d2db2550d4296cd49fa3a64f2537"),
    "R109": InstanceProfile(100, 59, 9, "0b134f3835752f693acdb375746b42b9"),
    "R110": InstanceProfile(100, 86, 39, "26dba712d388b704e7bd967a79970b66"),
    "R111": InstanceProfile(100, 93, 54, "ab638283da909a66fd6e4f04f03bbc6f"),
    "R112": InstanceProfile(100, 118, 17, "c5bf77b0d226d960b930e193a1ebaadd"),
    "R201": InstanceProfile(100, 116, 36, "542f400d68a5343ef2321637805c2292"),
    "R202": InstanceProfile(75, 115, 35, "3c44266263768aab80fbff42c62bed16"),
    "R203": InstanceProfile(50, 117, 34, "5013ac29292e273d92b73e4323bc0c51"),
    "R204": InstanceProfile(25, 112, 30, "7fcb90b1c6f755f1c40da7c752893b2e"),
    "R205": InstanceProfile(100, 240, 0, "5fc6f3d8a8c8043893ef3454b0eed97e"),
    "R206": InstanceProfile(75, 240, 0, "a0f6d4b91403af8cac5871745a6d6a2a"),
    "R207": InstanceProfile(50, 240, 0, "7a6178dbeb5edeeb2a15c0400aece416"),
    "R208": InstanceProfile(25, 240, 0, "03685bb9eccf6d3e4427978b906d5b9e"),
    "R209": InstanceProfile(100, 350, 163, "c98c15bd1c5d1ec245953b509c548c30"),
    "R210": InstanceProfile(100, 383, 237, "170254a440dd49bf4565b8f514a9dffb"),
    "R211": InstanceProfile(100, 472, 71, "1ce6782ccd6c3e0474aafd8f00566137"),
    "RC101": InstanceProfile(100, 30, 0, "bccef11d285eab08bc16888e06d8eb75"),
    "RC102": InstanceProfile(75, 30, 0, "a7b90fbd54468efa77df1253e7e09e07"),
    "RC103": InstanceProfile(50, 30, 0, "ba6ff569c9468d3e4c2fbc5e7bf139cd"),
    "RC104": InstanceProfile(25, 30, 0, "8f06098c2a36ab974de390c68af5038d"),
    "RC105": InstanceProfile(100, 54, 42, "7d9be2cd4087d87ce949aaf442fdfedc"),
    "RC106": InstanceProfile(100, 60, 0, "3633181f190fab27f6d4a38201992a50"),
    "RC107": InstanceProfile(100, 88, 33, "dd4a04c0da170472c36761977000c4d8"),
    "RC108": InstanceProfile(100, 112, 31, "de0245e4f2e59b5c6b312ab8b091f01a"),
    "RC201": InstanceProfile(100, 120, 0, "1c47d03209bc0b40ffd37dcceb3d147e"),
    "RC202": InstanceProfile(75, 120, 0, "08c7239bc43abcf5320b255706b0e4fc"),
    "RC203": InstanceProfile(50, 120, 0, "9a404201faa4abbb9c9e8661b9548331"),
    "RC204": InstanceProfile(25, 120, 0, "765fbca7d2e28062e0711e967ab00a50"),
    "RC205": InstanceProfile(100, 223, 162, "34162490c88c6f0bc8650c75c0a2598a"),
    "RC206": InstanceProfile(100, 240, 0, "f5b6f4fc3f181608790fab00070cdc4d"),
    "RC207": InstanceProfile(100, 350, 163, "b8f3ab98edb8e9cd645b88a2d82d0572"),
    "RC208": InstanceProfile(100, 472, 71, "bb1862bcd174fa97b51eecd1cd1b24df"),
}

NAMES = (*INSTANCES, *(f"{name}-{level}" for name in INSTANCES for level in "LMH"))


def split_name(name: str) -> tuple[str, str | None] | None:
    """The instance and the level of dynamism in a name such as `rc204-h`; None if it is no benchmark's name."""
    match = re.fullmatch(r"(\w+)(?:-([LMH]))?", name.strip().upper())
    return (match[1], match[2]) if match and match[1] in INSTANCES else None


def checksum(day: Day) -> str:
    """A hash of the numbers and not of the text, which every copy spaces differently."""
    depot = day.depot
    fleet = day.vehicles, day.capacity, depot.x, depot.y, depot.ready, depot.due
    numbers = [fleet, *((c.x, c.y, c.demand, c.ready, c.due, c.service) for c in day.customers)]
    requests = [(customer.id, customer.is_static, customer.cancel_time) for customer in day.customers]
    content = [[float(largest(number)) for number in row] for row in numbers], requests, day.matrix, len(day.breakdowns)
    return hashlib.sha256(repr(content).encode()).hexdigest()[:32]


def first_original(name: str, paths: Iterable[Path]) -> Day | None:
    """Solomon's instance from the first of these files that holds its numbers."""
    for path in paths:
        with suppress(InputError):
            if checksum(day := read_day(path)) == INSTANCES[name].checksum:
                return replace(day, name=name, source="solomon", rounding="exact")
    return None
