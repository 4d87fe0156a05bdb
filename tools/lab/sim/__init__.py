"""Runs scenarios: what the simulator and the bench share, and the simulator itself."""
