"""Rig files: which pin, expander bit or port carries each signal."""
