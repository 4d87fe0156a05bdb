"""The station as a running service: its loop, its records, and the picture that it shows."""
