"""What the boards have: their header pins, UARTs and I2C buses. Facts only."""

# By GPIO number, the pin of the 40-pin header.
PI_HEADER = dict(enumerate((
    27, 28, 3, 5, 7, 29, 31, 26, 24, 21, 19, 23, 32, 33,
    8, 10, 36, 11, 12, 35, 38, 40, 15, 16, 18, 22, 37, 13,
)))  # fmt: skip
PICO_HEADER = dict(enumerate((
    1, 2, 4, 5, 6, 7, 9, 10, 11, 12, 14, 15, 16, 17, 19, 20, 21, 22, 24, 25, 26, 27, 29,
))) | {26: 31, 27: 32, 28: 34}  # fmt: skip

PICO_INTERNAL = {
    23: "controls the Pico's power supply",
    24: "senses the Pico's USB power",
    25: "drives the Pico's LED",
    29: "measures the Pico's supply",
}

PI_ID_EEPROM = (0, 1)
PI_FIXED_PULL_UP = (2, 3)  # 1.8 kΩ on the board, for I2C
PI_BOOT_PULL_UP = range(9)
PI_CONSOLE = (14, 15)  # a Pi 5 has a socket of its own for that

# By model and device: the overlay, and the GPIO of TX. RX is the next one.
PI_UARTS: dict[int, dict[str, tuple[str, int]]] = {
    3: {},
    4: {
        "/dev/ttyAMA3": ("uart3", 4),
        "/dev/ttyAMA4": ("uart4", 8),
        "/dev/ttyAMA5": ("uart5", 12),
    },
    5: {
        "/dev/ttyAMA0": ("uart0-pi5", 14),
        "/dev/ttyAMA2": ("uart2-pi5", 4),
        "/dev/ttyAMA3": ("uart3-pi5", 8),
        "/dev/ttyAMA4": ("uart4-pi5", 12),
    },
}
PI_CONSOLE_DEVICES = ("/dev/serial0", "/dev/serial1", "/dev/ttyS0", "/dev/ttyAMA0", "/dev/ttyAMA10")
PI_EEPROM_UART = {4: "/dev/ttyAMA2", 5: "/dev/ttyAMA1"}

# By model and bus: the GPIOs that SDA can be on, the usual one first. SCL is the next one.
PI_BUSES: dict[int, dict[int, tuple[int, ...]]] = {
    3: {1: (2,)},
    4: {1: (2,), 3: (4, 2), 4: (8, 6), 5: (12, 10), 6: (22,)},
    5: {1: (2,), 2: (4, 12), 3: (6, 14, 22)},
}


def pico_uart_pins(uart: int, line: str) -> list[int]:
    """Those that both a Pico and a Pico 2 have for "tx" or "rx"."""
    offset = ("tx", "rx").index(line)
    return [pin for pin in PICO_HEADER if pin % 4 == offset and (pin + 4) // 8 % 2 == uart]


def pico_bus_pins(bus: int, line: str) -> list[int]:
    """Those for "sda" or "scl"."""
    return [pin for pin in PICO_HEADER if pin % 4 == 2 * bus + ("sda", "scl").index(line)]
