"""Joins a module and all of npr that it imports into one, which takes far less of a board's heap.

On MicroPython each module costs a dictionary and a table of its names, and each name is kept for
good. Only names change here: imports within npr go, clashing names are numbered, integer
constants are written out, and what is there for the type checker alone is left out.
"""

import ast
import builtins
from importlib.util import find_spec
from pathlib import Path

from npr.tools.files.errors import InputError
from npr.tools.install.micro.untyped import parse_untyped

# What a module's top-level name has become: a name, a constant, or a whole module's names.
Symbols = dict[str, "str | int | Symbols"]


def link(module: str, without: frozenset[str] = frozenset()) -> str:
    """The source of the joined module. A name is changed only if an earlier module has it.

    Whatever is imported from a module in `without` becomes 0, so it must never be used.
    """
    linker = _Linker(without)
    linker.add(module)
    return "\n\n".join(linker.parts) + "\n"


class _Linker:
    def __init__(self, without: frozenset[str]) -> None:
        self.parts: list[str] = []
        self._without = without
        self._modules: dict[str, Symbols] = {}
        self._owners = dict.fromkeys(dir(builtins), "builtins")

    def add(self, module: str) -> Symbols:
        if module not in self._modules:
            spec = find_spec(module)
            assert spec is not None
            source = Path(spec.origin or "")
            symbols = self._modules[module] = {}
            kept = []
            for statement in parse_untyped(source).body:
                before = dict(symbols)
                if self._declare(statement, module, symbols):
                    kept.append(statement)
                for name, symbol in before.items():
                    if symbols[name] != symbol:
                        raise _refusal(name, source)
            tree = _Renamer(symbols, kept, source).visit(ast.Module(kept, []))
            self.parts.append(f"# {module}\n{ast.unparse(tree)}")
        return self._modules[module]

    def _declare(self, statement: ast.stmt, module: str, symbols: Symbols) -> bool:
        """Note what a top-level statement binds. False if that leaves nothing of it to run."""
        if isinstance(statement, ast.ImportFrom) and (statement.module or "").startswith("npr."):
            for alias in statement.names:
                symbols[alias.asname or alias.name] = self._find(statement.module or "", alias.name)
            return False
        if isinstance(statement, ast.Import | ast.ImportFrom):
            for alias in statement.names:
                name = alias.asname or alias.name
                origin = f"{getattr(statement, 'module', '')} {alias.name}"
                symbols[name] = linked = self._claim(name, origin)
                alias.asname = None if linked == alias.name else linked
        elif isinstance(statement, ast.FunctionDef | ast.ClassDef):
            symbols[statement.name] = statement.name = self._claim(statement.name, module)
        elif constants := _constants(statement, symbols):
            symbols.update(constants)
            return False
        else:
            symbols.update({name: self._claim(name, module) for name in _bound(statement)})
        return True

    def _find(self, module: str, name: str) -> str | int | Symbols:
        if module in self._without:
            return 0
        symbols = self.add(module)
        return symbols[name] if name in symbols else self.add(f"{module}.{name}")

    def _claim(self, name: str, owner: str) -> str:
        linked, number = name, 1
        while self._owners.setdefault(linked, owner) != owner:
            number += 1
            linked = f"{name}_{number}"
        return linked


def _constants(statement: ast.stmt, symbols: Symbols) -> dict[str, int]:
    """The values of an assignment, if it gives integers to names in capitals."""
    names = _bound(statement)
    if not isinstance(statement, ast.Assign) or not all(name.isupper() for name in names):
        return {}
    known = {name: value for name, value in symbols.items() if isinstance(value, int)}
    try:
        exec(ast.unparse(statement), {"__builtins__": {"range": range}}, known)
    except NameError:  # it needs more than integers
        return {}
    values = {name: known[name] for name in names}
    return values if all(type(value) is int for value in values.values()) else {}


def _bound(tree: ast.AST) -> list[str]:
    names = []
    for node in ast.walk(tree):
        if isinstance(node, ast.Name) and not isinstance(node.ctx, ast.Load):
            names.append(node.id)
        elif isinstance(node, ast.arg):
            names.append(node.arg)
        elif isinstance(node, ast.ExceptHandler) and node.name:
            names.append(node.name)
    return names


class _Renamer(ast.NodeTransformer):
    def __init__(self, symbols: Symbols, statements: list[ast.stmt], source: Path) -> None:
        self._symbols = symbols
        definitions = [s for s in statements if isinstance(s, ast.FunctionDef | ast.ClassDef)]
        self._inner = {name for definition in definitions for name in _bound(definition)}
        self._source = source

    def visit_Name(self, node: ast.Name) -> ast.expr:
        symbol = self._symbols.get(node.id, node.id)
        return node if symbol == node.id else self._use(node.id, symbol, node.ctx)

    def visit_Attribute(self, node: ast.Attribute) -> ast.AST:
        if isinstance(node.value, ast.Name):
            module = self._symbols.get(node.value.id)
            if isinstance(module, dict):
                if node.value.id in self._inner or not isinstance(node.ctx, ast.Load):
                    raise _refusal(node.value.id, self._source)
                return self._use(node.attr, module[node.attr], node.ctx)
        return self.generic_visit(node)

    def _use(self, name: str, symbol: str | int | Symbols, context: ast.expr_context) -> ast.expr:
        # Scopes are not followed, so a name that may mean two things is refused.
        if isinstance(symbol, dict) or name in self._inner or symbol in self._inner:
            raise _refusal(name, self._source)
        if isinstance(symbol, str):
            return ast.Name(symbol, context)
        return ast.parse(repr(symbol), mode="eval").body


def _refusal(name: str, source: Path) -> InputError:
    return InputError(
        f"{name} cannot be linked into a board's image",
        "give that name one meaning in this file, and only read from an imported module",
        file=source,
    )
