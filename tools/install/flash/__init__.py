"""Puts an image on a MicroPython board, or into a folder."""
