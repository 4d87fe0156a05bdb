"""What runs in service on a Pi: a channel's process, the station, its records, panel and Modbus.

Nothing here may import what is simulated, so none of it can run on a mock or skip a cold start.
"""
