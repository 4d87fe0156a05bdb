import httpx
import pytest
from support.panel import StillStation, panel


@pytest.fixture(scope="module")
def station(tmp_path_factory):
    return StillStation("bolehost", tmp_path_factory.mktemp("state"))


@pytest.fixture(scope="module")
def client(station):
    with panel(station) as (url, _), httpx.Client(base_url=url, trust_env=False) as client:
        yield client


@pytest.fixture(autouse=True)
def _forget_commands(request):
    if "station" in request.fixturenames:
        request.getfixturevalue("station").commands.clear()
