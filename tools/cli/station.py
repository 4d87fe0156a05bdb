from pathlib import Path
from typing import Annotated

import typer

from npr.hal.linux import open_board
from npr.hal.linux.pi import gpio_chips
from npr.hal.linux.systemd import Notifier
from npr.tools.cli import options
from npr.tools.rig.images import station_image
from npr.tools.rig.keys import read_key
from npr.tools.rig.load import read_rig
from npr.tools.service import default_state_folder, on_stop_signal, prefer_this_thread
from npr.tools.site.checked import load_site
from npr.tools.station.service import StationService


def command(
    site: options.Site,
    rig: options.Rig,
    key: options.Key = None,
    state: Annotated[Path | None, typer.Option(help="Keep the records in this folder.")] = None,
) -> None:
    """Run the station unit, with its recorder, panel and Modbus port."""
    loaded = load_site(site)
    wired = read_rig(rig, loaded)
    if any(isinstance(pin, int) for pin in wired.station.pins.values()):
        gpio_chips()
    image = station_image(loaded, wired, read_key(wired, key))
    board = open_board(image["wiring"])
    service = StationService(loaded, image, board, state or default_state_folder())
    on_stop_signal(service.stop)
    notifier = Notifier()
    notifier.ready()
    prefer_this_thread()
    service.run(notifier)
