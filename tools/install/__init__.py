"""Putting npr on hardware: deploying to a Pi, images for boards, flashing, self-test and wiring.

It runs on an engineer's workstation or during commissioning, and never beside a control loop.
"""
