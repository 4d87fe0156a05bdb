"""Commissioning tests. A script says only what the tester does: the run says what must happen."""
