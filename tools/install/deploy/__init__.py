"""Installs a rig's units on its Raspberry Pis, and upgrades them one at a time."""
