"""Walks through a newly wired channel, and names what is swapped or open."""
