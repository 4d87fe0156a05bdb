"""Runs one channel on a Pi's pins. It always starts cold.

A service passes three paths: its compiled image, the key and its state folder. Without them it
reads its standard input, which `launch` describes.
"""

import json
import sys
from typing import Any

import npr.tools.service.channel.without_openssl  # noqa: F401
from npr.hal.linux import open_board
from npr.tools.service.channel.service import serve


def _installed(image_file: str, key_file: str, state: str) -> dict[str, Any]:
    with open(image_file, "rb") as image, open(key_file, encoding="ascii") as key:
        keyed = json.load(image) | {"key": key.read().strip()}
    return {"image": keyed, "state": state}


def main() -> None:
    launch = _installed(*sys.argv[1:]) if sys.argv[1:] else json.load(sys.stdin)
    image = launch["image"]
    serve(image, launch["state"], lambda: open_board(image["wiring"]))


if __name__ == "__main__":
    main()
