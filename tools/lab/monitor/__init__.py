"""The safety monitor. It reads a trace, and shares no code with what it judges."""
