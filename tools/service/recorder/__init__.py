"""The event recorder: one hash-chained SQLite file for each unit, in a state folder.

A channel process imports this package, so it uses the standard library alone.
"""

from npr.tools.service.recorder.export import csv_lines, jsonl_lines, text_lines
from npr.tools.service.recorder.reader import read_records
from npr.tools.service.recorder.record import KINDS, Record
from npr.tools.service.recorder.writer import Recorder

__all__ = ["KINDS", "Record", "Recorder", "csv_lines", "jsonl_lines", "read_records", "text_lines"]
