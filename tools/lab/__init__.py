"""Everything that is simulated, and its judges.

The crossing's physics, virtual time, the real-time bench, a simulated `machine`, the HIL fixture,
the trace, the safety monitor, the campaign and the dossier. Only the command line imports it.
"""
