"""The board contract on MicroPython's `machine`, for the Raspberry Pi Pico and Pico 2."""
