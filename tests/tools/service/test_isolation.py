"""What runs a real crossing loads nothing that is simulated, and always starts cold."""

import json
import subprocess
import sys

import pytest

from npr.tools.service.channel import __main__ as entry

LOADED = """
import importlib, json, sys
importlib.import_module(sys.argv[1])
print(json.dumps(sorted(sys.modules)))
"""


@pytest.mark.parametrize(
    "module",
    [
        "npr.tools.service.channel.__main__",
        "npr.tools.service.panel.app",
        "npr.tools.cli.run",
        "npr.tools.cli.station",
    ],
)
def test_a_service_loads_no_mock_and_no_simulator(module):
    loaded = json.loads(subprocess.check_output([sys.executable, "-P", "-c", LOADED, module]))
    assert [name for name in loaded if name.startswith("npr.tools.lab") or ".mock" in name] == []


def test_a_channel_starts_cold_whatever_its_image_says(tmp_path, mocker):
    image = {"channel": "A", "crossing": {"name": "X"}, "wiring": {}, "known_clear": True}
    (tmp_path / "image.json").write_text(json.dumps(image))
    (tmp_path / "key").write_text("00" * 32)
    mocker.patch("sys.argv", ["channel", str(tmp_path / "image.json"), str(tmp_path / "key"), ""])
    mocker.patch.object(entry, "open_board")
    service = "npr.tools.service.channel.service"
    mocker.patch(f"{service}.prefer_this_thread")
    mocker.patch(f"{service}.Service.run")
    channel = mocker.patch(f"{service}.Channel")
    entry.main()
    assert channel.call_args.args[3] is False
