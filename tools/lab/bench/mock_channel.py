"""Runs one channel on the bench's mocked pins, from the launch file on its standard input."""

import json
import sys

import npr.tools.service.channel.without_openssl  # noqa: F401
from npr.tools.lab.bench.mock_board import mock_board
from npr.tools.service.channel.service import serve


def main() -> None:
    launch = json.load(sys.stdin)
    connection = launch["connection"]
    serve(
        launch["image"],
        launch["state"],
        lambda: mock_board(connection),
        known_clear=connection.get("known_clear", False),
    )


if __name__ == "__main__":
    main()
