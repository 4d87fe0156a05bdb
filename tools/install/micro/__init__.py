"""Builds the images for MicroPython boards, and runs them where there is no board."""
