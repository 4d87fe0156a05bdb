"""Starts a user's own site, rig and scenario from shipped ones."""
