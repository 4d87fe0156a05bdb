"""Outside programs that some tests need."""

import os
import shutil

import pytest


def need(program, *, apt):
    """The program's path. Without it the test is skipped, except in CI, where it fails."""
    search_path = os.pathsep.join([os.environ.get("PATH", os.defpath), "/usr/sbin", "/sbin"])
    if path := shutil.which(program, path=search_path):
        return path
    message = f"{program} is not installed; add it with: sudo apt-get install {apt}"
    if os.environ.get("CI", "").lower() in ("true", "1"):
        pytest.fail(message, pytrace=False)
    pytest.skip(message)
