"""A panel on loopback, in front of a station whose pictures come from the simulator."""

from concurrent.futures import Future
from contextlib import contextmanager
from ipaddress import ip_address

from npr.tools.design.checked import load_site
from npr.tools.lab.sim.simulator import Simulator
from npr.tools.service.panel.access import Access
from npr.tools.service.panel.app import make_app
from npr.tools.service.panel.server import serve
from npr.tools.service.station.desk import Answer
from npr.tools.service.station.snapshot import take_snapshot

LOOPBACK = ip_address("127.0.0.1")


class StillStation:
    """Shows one moment of a simulation, and notes the commands that reach it."""

    def __init__(self, site_name, state):
        self.site, self.state = load_site(site_name), state
        self.simulator = Simulator(self.site)
        self.commands = []
        self.unanswered = ()  # the commands that it leaves waiting
        self.age = 0
        self.advance(0)

    def advance(self, duration_s):
        self.simulator.run_for(duration_s)
        now_ms = self.simulator._station_unit.now_ms
        self.picture = take_snapshot(self.site, self.simulator.station, now_ms)

    def snapshot(self):
        return self.picture

    def age_ms(self):
        return self.age

    def submit(self, command):
        self.commands.append(command)
        future = Future()
        if command.do not in self.unanswered:
            future.set_result(Answer(len(self.commands), "accepted", None))
        return future


@contextmanager
def panel(station, **settings):
    """Yields the URL and uvicorn's server."""
    access = Access(LOOPBACK, **settings)
    with access.listen(0) as listener, serve(make_app(station, access), listener) as server:
        yield access.url(listener), server
