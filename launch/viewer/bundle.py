"""The page's modules joined into one script, since a file that is opened from disk cannot import its neighbours.

The modules keep to two forms: `import { a, b } from "./name.js";` on one line, and `export` before a declaration.
"""

import re
from graphlib import TopologicalSorter
from importlib.resources import files

_IMPORT = re.compile(r'^import (\{.*\}) from "\./(.+)";$', re.MULTILINE)
_EXPORT = re.compile(r"^export ((?:class|const|function) (\w+))", re.MULTILINE)


def asset(name: str) -> str:
    return (files("launch.viewer") / "web" / name).read_text(encoding="utf-8")


def bundle(main: str) -> str:
    """The module and all that it imports, each in a scope of its own, and after those that it needs."""
    sources: dict[str, str] = {}
    order: TopologicalSorter[str] = TopologicalSorter()
    wanted = [main]
    while wanted:
        if (name := wanted.pop()) not in sources:
            sources[name] = asset(name)
            imported = [module for _, module in _IMPORT.findall(sources[name])]
            order.add(name, *imported)
            wanted += imported
    return "\n".join(["const modules = {};", *(_scoped(name, sources[name]) for name in order.static_order())])


def _scoped(name: str, source: str) -> str:
    exported = ", ".join(identifier for _, identifier in _EXPORT.findall(source))
    body = _EXPORT.sub(r"\1", _IMPORT.sub(r'const \1 = modules["\2"];', source))
    return f'{{\n{body}modules["{name}"] = {{ {exported} }};\n}}'
