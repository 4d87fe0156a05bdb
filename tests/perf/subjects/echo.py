"""The floor's job through gpiozero, the HAL and the loop: a channel without its decisions."""

import json
import sys

from npr.firmware import loop
from npr.tools.lab.bench.mock_board import mock_board


class Echo:
    def step(self, now_ms, inputs, edges, received):
        if not edges:
            return {}, [], now_ms + 1000
        _name, level, _time_us = edges[-1]
        return {"red_left": not level}, [], now_ms + 1000


loop.run(Echo(), mock_board(json.load(sys.stdin)["connection"]), lambda: True)
