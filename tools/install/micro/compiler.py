"""Compiles for MicroPython, with mpy-cross."""

import subprocess
import tempfile
from functools import cache
from pathlib import Path

import mpy_cross

from npr.tools.files.errors import InputError
from npr.tools.install.micro.linker import link


@cache
def compile_program(module: str, name: str) -> bytes:
    """`module` and all of npr that it imports, as the bytecode of one module called `name`."""
    return compile_source(link(module).encode(), name)


@cache
def compile_source(source: bytes, name: str) -> bytes:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, f"{name}.py")
        path.write_bytes(source)
        try:
            compiler = mpy_cross.run(path.name, cwd=folder, stderr=subprocess.PIPE, text=True)
            _, complaint = compiler.communicate()
        except OSError as error:
            fix = "install it again with: pip install --force-reinstall mpy-cross"
            raise InputError(f"mpy-cross does not run: {error.strerror}", fix) from None
        if compiler.returncode:
            fix = "keep firmware/ and hal/ within the syntax that MicroPython knows"
            raise InputError(f"mpy-cross refused the program: {complaint.strip()}", fix)
        return path.with_suffix(".mpy").read_bytes()
