"""Two-channel level crossing controller."""
