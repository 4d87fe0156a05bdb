import pytest


@pytest.fixture(params=["up", "down"])
def way(request):
    """The direction of the trains that the rule is for."""
    return request.param
