"""Named signals and byte streams on real or mocked hardware. Internal."""
