"""The `npr` command. Each subcommand is the function `command` in the module of its name.

`app` lists them, and `examples` holds the end of each one's help.
"""

import sys


def main(arguments: list[str] | None = None) -> None:
    # Everything is imported in here, where Ctrl-C is caught.
    try:
        from npr.tools.cli import interrupts

        with interrupts.quiet():
            from npr.tools.cli.app import run

            run(sys.argv[1:] if arguments is None else arguments)
    except KeyboardInterrupt:
        sys.exit(130)
