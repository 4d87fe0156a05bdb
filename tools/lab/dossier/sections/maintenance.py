"""The maintenance schedule. Which task falls in which interval is npr's own proposal."""

from typing import NamedTuple

from npr.tools.lab.dossier.sheets.sheet import Sheet, Topic


class Task(NamedTuple):
    months: int
    text: str
    topic: Topic | None = None  # it applies only to a site with such tests, and repeats them
    proposed: bool = True


_TASKS = (
    Task(2, "Clean the road signals, and see that they can be seen from the road"),
    Task(2, "Read the records for faults and short warnings, and verify them with npr log"),
    Task(2, "Close and open the road, and time it", "closing"),
    Task(2, "Prove the supervision of each red lamp, and of the bells", "lamps"),
    Task(6, "Test the batteries, as their maker directs", proposed=False),
    Task(6, "Prove the supervision of the supply and the hut", "supply"),
    Task(6, "Inspect each boom and its drive, and prove their contacts", "booms"),
    Task(6, "Inspect each wheel sensor and its cable, and prove its supervision", "detection"),
    Task(6, "Prove each signal's dependence on the crossing", "signal"),
    Task(6, "Clean the obstacle detector, and prove it", "obstacle"),
    Task(6, "Clean each driver's signal, and prove that it shows a failure", "driver_signals"),
    Task(12, "Prove that a second train keeps the road closed", "second_train"),
    Task(12, "Prove the contacts at the road junction's controller", "junction"),
    Task(12, "Measure the warning for every move", "move"),
    Task(12, "Prove that a broken wire from the interlocking is found", "contacts"),
    Task(12, "Time the annulment limit", "annulment"),
    Task(12, "Prove the commands that suspend the warning", "modes"),
    Task(12, "Prove each channel alone, and the closing with neither", "channels"),
    Task(12, "Prove the supervision of the serial lines", "lines"),
    Task(12, "Compare the installation and the site file in service with this dossier"),
)  # fmt: skip


def tasks(sheets: list[Sheet]) -> list[tuple[Task, list[Sheet]]]:
    found = [(task, [s for s in sheets if s.subject.topic == task.topic]) for task in _TASKS]
    return [(task, own) for task, own in found if own or task.topic is None]
