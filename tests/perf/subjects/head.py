"""A counting head's logic and loop, as a process on mocked GPIO."""

import json
import sys

from npr.firmware import loop
from npr.firmware.detection.head import Head
from npr.tools.lab.bench.mock_board import mock_board
from npr.tools.service.process import new_boot_id

launch = json.load(sys.stdin)
head = Head(launch["image"]["head"], launch["image"]["baud"], new_boot_id())
loop.run(head, mock_board(launch["connection"]), lambda: True)
