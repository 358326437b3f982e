"""Describes the public interface of the Cartofleet on the import path. As a script, it prints that as JSON.

A callable or a command is described by its parameters, an enum's member by its value, and any other attribute by None.
"""

import ast
import enum
import importlib
import inspect
import json
import pkgutil
import sys
import textwrap
import typing

import msgspec

from launch.cli.main import COMMANDS, _app
from planning.settings.run import Settings

PACKAGES = ("agents", "launch", "planning")
DOCUMENTED_METHODS = ("time", "to_json")  # of classes that are only ever handed out
LOADED_ON_USE = dict.fromkeys(("RoadArrays", "Router", "Snapper"), object)  # only annotations name these private types


def public_names():
    names = [f"{package}.{name}" for package in PACKAGES for name in importlib.import_module(package).__all__]
    return [*names, "planning.search.improve.improve"]


def python_interface(names):
    """An entry for each name and all that it leads to, by a path such as `launch.solve().routes`."""
    public = {name: pkgutil.resolve_name(name) for name in names}
    described, entries = [*public.values(), Settings], {}

    def describe_function(path, function, within):
        entries[path] = _parameters(function)
        describe_types(f"{path}()", typing.get_type_hints(function).get("return"), within)

    def describe_types(path, hint, within):
        for argument in typing.get_args(hint):
            describe_types(path, argument, within)
        if inspect.isclass(hint) and hint.__module__.startswith(PACKAGES) and hint not in [*described, *within]:
            describe_attributes(path, hint, [*within, hint])

    def describe_attributes(path, kind, within):
        for name, member in _attributes(kind).items():
            if not inspect.isroutine(member):
                entries[f"{path}.{name}"] = member.value if isinstance(member, enum.Enum) else None
                describe_types(f"{path}.{name}", member, within)
            elif kind in described or name in DOCUMENTED_METHODS:
                describe_function(f"{path}.{name}", member, within)

    for name, value in public.items():
        if inspect.isclass(value):
            is_constructed = not (issubclass(value, (enum.Enum, Exception)) or getattr(value, "_is_protocol", False))
            entries[name] = _parameters(value) if is_constructed else None
            describe_attributes(name, value, [])
        elif inspect.isroutine(value):
            describe_function(name, value, [])
        else:  # a topic, or a name for a type
            entries[name] = value if isinstance(value, str) else None
    return entries


def command_line():
    """An entry for each command, with a parameter for each of its arguments and for each spelling of its flags."""
    app, entries = _app([]), {}
    for word in ("", *COMMANDS):
        parameters = entries[f"cartofleet {word}".strip()] = []
        for argument in (app[word] if word else app).assemble_argument_collection(
            default_parameter=app.default_parameter
        ):
            default = "required" if argument.required else repr(argument.field_info.default)
            if argument.field_info.kind is inspect.Parameter.POSITIONAL_ONLY:
                parameters.append([argument.field_info.name, "POSITIONAL_ONLY", default])
            elif not argument.children:
                parameters += ([flag, "KEYWORD_ONLY", default] for flag in argument.names)
    return entries


def settings():
    """A value for each name that `--set` takes: the full one and, if no other setting ends so, the short one."""
    values = msgspec.to_builtins(Settings())
    groups = {name: group for name, group in values.items() if isinstance(group, dict)}
    grouped = [(name, key, value) for name, group in groups.items() for key, value in group.items()]
    keys = [key for _, key, _ in grouped]
    short = {key: value for _, key, value in grouped if keys.count(key) == 1}
    plain = {name: value for name, value in values.items() if name not in groups}
    return plain | {f"{name}.{key}": value for name, key, value in grouped} | short


def _parameters(function):
    return [
        [name, parameter.kind.name, "required" if parameter.default is parameter.empty else _shown(parameter.default)]
        for name, parameter in inspect.signature(function).parameters.items()
    ]


def _shown(default):
    return repr(default) if isinstance(default, int | float | str | None) or default == () else "optional"


def _attributes(kind):
    """The type of each field and property, and the value of each method and enum member."""
    found = {}
    for base in reversed([base for base in kind.__mro__ if base.__module__.startswith(PACKAGES)]):
        for node in ast.walk(ast.parse(textwrap.dedent(inspect.getsource(base)))):
            if (
                isinstance(node, ast.Attribute)
                and isinstance(node.ctx, ast.Store)
                and ast.unparse(node.value) == "self"
            ):
                found[node.attr] = None
        for name in vars(base):
            member = getattr(base, name, None)
            getter = getattr(member, "fget", None) or getattr(member, "func", None)
            found[name] = typing.get_type_hints(getter, localns=LOADED_ON_USE).get("return") if getter else member
    return {name: member for name, member in (found | typing.get_type_hints(kind)).items() if not name.startswith("_")}


if __name__ == "__main__":
    names = public_names()
    parts = {
        "names": dict.fromkeys(names),
        "python": python_interface(names),
        "commands": command_line(),
        "settings": settings(),
    }
    lines = (json.dumps([part, name, value]) for part, entries in parts.items() for name, value in entries.items())
    sys.stdout.write("".join(line + "\n" for line in lines))
