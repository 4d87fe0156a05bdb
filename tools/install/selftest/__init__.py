"""Walks through a newly wired channel or station, and names what is swapped or open."""
