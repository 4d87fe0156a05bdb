"""Makes a linked program take less of a board's heap, without changing what it does."""

import ast
from collections.abc import Container, Iterator
from typing import TypeGuard


def prune(source: str, entry: str) -> str:
    """Without the definitions that nothing names. `entry` is called from outside."""
    program = ast.parse(source)
    scopes: list[ast.Module | ast.ClassDef] = [program]
    scopes += [each for each in program.body if isinstance(each, ast.ClassDef)]
    pruned = True
    while pruned:
        pruned, named = False, {entry, *_names(program)}
        for scope in scopes:
            kept = [each for each in scope.body if not _is_unused(each, named)]
            pruned = pruned or len(kept) < len(scope.body)
            scope.body = kept or [ast.Pass()]
    return ast.unparse(program)


def share_private_names(source: str) -> str:
    """Each family of classes calls its private attributes `_0`, `_1` and so on. Lines stay put.

    MicroPython keeps every distinct name for good, in tables that double in size as they fill.
    """
    program = ast.parse(source)
    families: dict[str, dict[str, str]] = {}
    own: list[tuple[ast.Attribute, dict[str, str]]] = []
    for each in program.body:
        if isinstance(each, ast.ClassDef):
            assert len(each.bases) <= 1, "with two bases, two attributes could share a number"
            family = families.get(ast.unparse(each.bases[0]), {}) if each.bases else {}
            families[each.name] = family
            own += [(node, family) for node in ast.walk(each) if _is_private(node)]
    fixed = set(_names(program, but={node for node, _ in own})) | set(_defined(program))
    for node, family in own:
        if node.attr not in fixed:
            node.attr = family.setdefault(node.attr, f"_{len(family)}")
    return ast.unparse(program)


def _is_private(node: ast.AST) -> TypeGuard[ast.Attribute]:
    match node:
        case ast.Attribute(ast.Name("self"), name):
            return name.startswith("_") and not name.startswith("__")
    return False


def _defined(program: ast.Module) -> Iterator[str]:
    for node in ast.walk(program):
        if isinstance(node, ast.FunctionDef):
            yield node.name
        elif isinstance(node, ast.Name):
            yield node.id


def _names(program: ast.Module, but: Container[ast.AST] = ()) -> Iterator[str]:
    """A string counts as a name, since it may go to `getattr`."""
    for node in ast.walk(program):
        if isinstance(node, ast.Name) and isinstance(node.ctx, ast.Load):
            yield node.id
        elif isinstance(node, ast.Attribute) and node not in but:
            yield node.attr
        elif isinstance(node, ast.Constant) and isinstance(node.value, str):
            yield node.value


def _is_unused(statement: ast.stmt, named: set[str]) -> bool:
    match statement:
        case ast.FunctionDef(name) | ast.ClassDef(name) | ast.Assign([ast.Name(name)]):
            return name not in named and not name.startswith("__")
    return False
