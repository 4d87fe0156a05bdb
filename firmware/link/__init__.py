"""The serial protocol between the channels and to the station."""
