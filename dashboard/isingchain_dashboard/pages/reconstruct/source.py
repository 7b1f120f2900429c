"""Copies the source of our own functions into a program that needs only public names.

A copied function brings along every helper and constant that it uses. A public name, such as
`fit`, is written as `ic.fit` instead. Type annotations are left out, so they need no imports.
"""

import ast
import sys
from collections.abc import Iterable
from copy import deepcopy
from functools import cache
from importlib import import_module
from pathlib import Path
from types import ModuleType
from typing import Any, NamedTuple

import isingchain

# A static site has compiled modules. Python would compile a .py file beside one at every start.
ENDING_ON_SITE = ".source"

_OUR_PACKAGES = ("isingchain", "isingchain_dashboard")
_LONGEST_LINE = 100


class _Edit(NamedTuple):
    """Text to put in place of a stretch of source. A place is (line, offset in UTF-8 bytes)."""

    start: tuple[int, int]
    end: tuple[int, int]
    text: str


class CopiedSource:
    """The `imports` and the `definitions` that some functions and classes need, in a good order."""

    def __init__(self, wanted: Iterable[Any]) -> None:
        self.imports: set[str] = set()
        self._constants: list[str] = []
        self._blocks: list[str] = []
        self._seen: set[tuple[ModuleType, str]] = set()
        for function in wanted:
            self._copy(sys.modules[function.__module__], function.__name__)

    @property
    def definitions(self) -> str:
        """The constants, and then each function and class after those that it uses."""
        return "\n\n\n".join(["\n".join(self._constants), *self._blocks])

    def _copy(self, module: ModuleType, name: str) -> None:
        if (module, name) in self._seen:
            return
        self._seen.add((module, name))
        statement = _statements(module)[name]
        if isinstance(statement, ast.Import | ast.ImportFrom):
            self._follow_import(module, statement, name)
            return
        code = _without_annotations(_lines_of(module, statement))
        prefixes = []
        for use in _global_names(code):
            if _is_public(use.id, module):
                prefixes.append(_Edit(_start(use), _start(use), "ic."))
            elif use.id in _statements(module):  # or else it is built in
                self._copy(module, use.id)
        copies = self._constants if isinstance(statement, ast.Assign) else self._blocks
        copies.append(_edited(code, prefixes))

    def _follow_import(
        self, module: ModuleType, statement: ast.Import | ast.ImportFrom, name: str
    ) -> None:
        (alias,) = [alias for alias in statement.names if name == (alias.asname or alias.name)]
        if isinstance(statement, ast.Import):
            self.imports.add(f"import {ast.unparse(alias)}")
            return
        origin = import_module("." * statement.level + (statement.module or ""), module.__package__)
        if origin.__name__.partition(".")[0] in _OUR_PACKAGES:
            self._copy(origin, name)
        else:
            self.imports.add(f"from {origin.__name__} import {ast.unparse(alias)}")


@cache
def _source(module: ModuleType) -> str:
    path = Path(str(module.__file__))
    if path.suffix == ".pyc":
        path = path.with_suffix(ENDING_ON_SITE)
    return path.read_text(encoding="utf-8")


@cache
def _statements(module: ModuleType) -> dict[str, ast.stmt]:
    """Find the statement that binds each name at the top of a module."""
    found: dict[str, ast.stmt] = {}
    for statement in ast.parse(_source(module)).body:
        match statement:
            case ast.FunctionDef(name=name) | ast.ClassDef(name=name):
                found[name] = statement
            case ast.Assign(targets=[ast.Name(id=name)]):
                found[name] = statement
            case ast.Import(names=aliases) | ast.ImportFrom(names=aliases):
                found |= {alias.asname or alias.name: statement for alias in aliases}
    return found


def _is_public(name: str, module: ModuleType) -> bool:
    return name in isingchain.__all__ and getattr(module, name, None) is getattr(isingchain, name)


def _lines_of(module: ModuleType, statement: ast.stmt) -> str:
    """Give a statement's source, with its decorators and comments."""
    decorators = getattr(statement, "decorator_list", [])
    first = min(node.lineno for node in [statement, *decorators])
    return "\n".join(_source(module).split("\n")[first - 1 : statement.end_lineno])


def _global_names(code: str) -> list[ast.Name]:
    """List the uses of the names that some code reads and never binds."""
    nodes = list(ast.walk(ast.parse(code)))
    names = [node for node in nodes if isinstance(node, ast.Name)]
    bound = {name.id for name in names if isinstance(name.ctx, ast.Store)}
    bound |= {node.arg for node in nodes if isinstance(node, ast.arg)}
    return sorted((name for name in names if name.id not in bound), key=_start)


def _without_annotations(code: str) -> str:
    """Remove the annotations from some code, but for those that declare a class's fields."""
    edits = []
    for node in ast.walk(ast.parse(code)):
        if isinstance(node, ast.AnnAssign) and node.value:
            edits.append(_Edit(_end(node.target), _end(node.annotation), ""))
        elif isinstance(node, ast.FunctionDef) and node.returns:
            edits.append(_Edit(_start(node), _end(node.returns), _bare_signature(node)))
    return _edited(code, edits)


def _bare_signature(function: ast.FunctionDef) -> str:
    """Write a function's `def` up to the colon, without annotations."""
    arguments = deepcopy(function.args)
    for node in ast.walk(arguments):
        if isinstance(node, ast.arg):
            node.annotation = None
    line = f"def {function.name}({ast.unparse(arguments)})"
    if len(line) < _LONGEST_LINE:
        return line
    return f"def {function.name}(\n    {ast.unparse(arguments)}\n)"


def _edited(code: str, edits: list[_Edit]) -> str:
    """Make the edits, from the last to the first so that their places hold."""
    lines = code.encode().split(b"\n")
    for (first, start), (last, end), text in sorted(edits, reverse=True):
        lines[first - 1 : last] = [lines[first - 1][:start] + text.encode() + lines[last - 1][end:]]
    return b"\n".join(lines).decode()


def _start(node: Any) -> tuple[int, int]:
    return node.lineno, node.col_offset


def _end(node: Any) -> tuple[int, int]:
    return node.end_lineno, node.end_col_offset
