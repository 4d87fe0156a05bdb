"""Compiles a module and all that it imports with mpy-cross."""

import ast
import subprocess
import tempfile
from collections.abc import Iterator
from functools import cache
from importlib.util import find_spec
from pathlib import Path

import mpy_cross

from npr.tools.errors import InputError

# The package's own __init__ only re-exports from its core, so the core takes its place.
_SOURCE_MODULES = {"transitions": "transitions.core"}


def compile_modules(*names: str) -> dict[str, bytes]:
    """Bytecode by its path on a board. Each module comes after those that it imports."""
    files: dict[str, bytes] = {}
    for name in names:
        for module in _with_imports(name):
            files[module.replace(".", "/") + ".mpy"] = _compile(module)
    return files


def source_of(module: str) -> Path | None:
    """None for a package, and for what is not npr's to bring along."""
    if not module.startswith("npr.") and module not in _SOURCE_MODULES:
        return None
    try:
        spec = find_spec(_SOURCE_MODULES.get(module, module))
    except ModuleNotFoundError:
        return None
    if spec is None or spec.origin is None or spec.submodule_search_locations:
        return None
    return Path(spec.origin)


@cache
def _with_imports(module: str) -> tuple[str, ...]:
    source = source_of(module)
    if source is None:
        return ()
    needed = [each for name in _imports(source) for each in _with_imports(name)]
    return tuple(dict.fromkeys([*needed, module]))


def _imports(source: Path) -> Iterator[str]:
    """Those at the top level, which leaves out what is there for the type checker alone."""
    for node in ast.parse(source.read_bytes()).body:
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom) and node.module:
            if source_of(node.module):
                yield node.module
            else:
                yield from (f"{node.module}.{alias.name}" for alias in node.names)


@cache
def _compile(module: str) -> bytes:
    source = source_of(module)
    # Tracebacks name the file by this, and no path of the workstation goes into the image.
    shown_as = module.removeprefix("npr.").replace(".", "/") + ".py"
    with tempfile.TemporaryDirectory() as folder:
        output = Path(folder, "module.mpy")
        try:
            compiler = mpy_cross.run(
                "-s", shown_as, "-o", output, source, stderr=subprocess.PIPE, text=True
            )
            _, complaint = compiler.communicate()
        except OSError as error:
            fix = "install it again with: pip install --force-reinstall mpy-cross"
            raise InputError(f"mpy-cross does not run: {error.strerror}", fix) from None
        if compiler.returncode:
            fix = "keep this file within the syntax that MicroPython knows"
            raise InputError(f"mpy-cross refused it: {complaint.strip()}", fix, file=source)
        return output.read_bytes()
