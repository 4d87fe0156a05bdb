"""What the station decides. Like a channel it does no I/O; unlike one, it runs on CPython only."""
