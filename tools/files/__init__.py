"""Users' files, read into checked models and compiled into images.

Sites, rigs, scenarios and a design's inputs belong here, with the errors that tell a user what is
wrong. It imports no other part.
"""
