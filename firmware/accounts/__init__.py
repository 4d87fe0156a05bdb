"""All that a channel remembers of trains and of faults, as plain values."""
