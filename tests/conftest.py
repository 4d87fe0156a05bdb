import gc
from collections import namedtuple

import pytest
from hypothesis import settings

from npr.tools.cli import main

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")

Finished = namedtuple("Finished", "status out err")


@pytest.fixture
def npr(capsys):
    """Run the command line in this process: npr("sim", "grosuplje-entry")."""

    def run(*arguments):
        with pytest.raises(SystemExit) as stop:
            main([str(argument) for argument in arguments])
        return Finished(stop.value.code, *capsys.readouterr())

    return run


def pytest_collection_finish():
    # Or the collector looks through every test again and again, while the simulator runs.
    gc.freeze()
