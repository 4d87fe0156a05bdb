"""A read-only Modbus server for a traffic control centre."""

from npr.tools.service.modbus.server import serve

__all__ = ["serve"]
