"""A Pico for unix MicroPython, whose pins and ports end at a bench harness."""
