"""The bench: real processes against the simulated crossing, on mocked hardware."""
