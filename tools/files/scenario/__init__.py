"""Scenario files: trains, commands and faults, and what is expected of them."""
