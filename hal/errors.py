"""The error that a board raises when it cannot be opened."""


class HardwareError(Exception):
    """The hardware is missing or cannot be used as wired. No output has been driven high."""

    def __init__(self, cause: str, fix: str) -> None:
        super().__init__(cause, fix)
        self.cause, self.fix = cause, fix

    def __str__(self) -> str:
        return f"{self.cause}\n  Fix: {self.fix}"
