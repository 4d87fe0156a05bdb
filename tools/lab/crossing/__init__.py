"""The simulated crossing: physics and wiring, which meet the firmware at pins and bytes."""
