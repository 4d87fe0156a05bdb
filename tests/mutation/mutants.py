"""The mutants of a source file, as mutmut makes them, and how to bring one to life."""

import difflib
import importlib
import inspect
import re
import textwrap
from dataclasses import dataclass

import libcst
from mutmut.mutation.file_mutation import create_mutations


@dataclass(frozen=True)
class Mutant:
    path: str  # within firmware/
    name: str  # function, or Class.method
    source: str  # the whole function, mutated
    was: str
    becomes: str

    @property
    def function(self):
        return f"{self.path}:{self.name}"

    @property
    def key(self):
        return f"{self.function}: {self.was}  ->  {self.becomes}"

    def target(self):
        module = importlib.import_module("npr.firmware." + self.path[:-3].replace("/", "."))
        return _function_at(vars(module), self.name)

    def replace_target(self):
        """In place, so that every reference already taken to the function sees it."""
        target, source = self.target(), self.source
        if "." in self.name:
            source = f"class {self.name.split('.')[0]}:\n{textwrap.indent(source, '    ')}"
        names = dict(target.__globals__)
        exec(f"from __future__ import annotations\n{source}", names)
        mutated = _function_at(names, self.name)
        for part in ("__code__", "__defaults__", "__kwdefaults__"):
            setattr(target, part, getattr(mutated, part))


def mutants_of(firmware, path):
    # mutmut passes over decorated functions, so it is not shown that a property is one.
    source = re.sub(r"(?m)^ *@property$", "", (firmware / path).read_text())
    module, mutations, *_ = create_mutations(path, source)
    names = dict(_functions(module.body))
    for mutation in mutations:
        function = mutation.contained_by_top_level_function
        if function in names:
            mutated = function.deep_replace(mutation.original_node, mutation.mutated_node)
            before, after = module.code_for_node(function), module.code_for_node(mutated)
            yield Mutant(path, names[function], after, *_changed_lines(before, after))


def _functions(statements, prefix=""):
    for node in statements:
        if isinstance(node, libcst.FunctionDef):
            yield node, prefix + node.name.value
        elif isinstance(node, libcst.ClassDef):
            yield from _functions(node.body.body, f"{node.name.value}.")


def _function_at(names, name):
    first, _, method = name.partition(".")
    found = vars(names[first])[method] if method else names[first]
    return found.fget if isinstance(found, property) else inspect.unwrap(found)


def _changed_lines(before, after):
    lines = (
        [line.split("  # ")[0].strip() for line in text.splitlines()] for text in (before, after)
    )
    changes = list(difflib.unified_diff(*lines, n=0))[2:]
    was, becomes = (
        " ".join(line[1:] for line in changes if line[0] == sign).strip() for sign in "-+"
    )
    return was, becomes or f"without {was}"
