"""The part of a deploy that runs on the Pi.

It is sent as source with every deploy, and runs before anything is installed there. So it uses
the standard library alone, and an old release never has a say in its own replacement.
"""
