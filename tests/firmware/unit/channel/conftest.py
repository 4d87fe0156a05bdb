import pytest


@pytest.fixture(autouse=True)
def lines_without_delay(monkeypatch):
    """So that a frame shows the very millisecond of a decision."""
    monkeypatch.setattr("npr.firmware.link.link.airtime_ms", lambda frame, baud: 0)
