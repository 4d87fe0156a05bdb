"""Where everything lies. x runs up the line and y north along the road, from the crossing's middle.

The site file gives what lies along the line. What lies along the road is assumed.
"""

from npr.tools.files.site.load import read_site

SITE = read_site("double-track")
(CROSSING,) = SITE.crossings

TRACK_Y_M = dict(zip(SITE.running_lines, (-2.25, 2.25), strict=True))
RAILS_M = 4.25  # each side: 2 m beyond a track's centre line, so a train's body lies within it
BOOMS_M = CROSSING.design.crossing_length_m / 2
ROAD_EDGE_M = CROSSING.width_m / 2
JUNCTION_M = 40  # to its stop line
LINE_END_M = 3000  # the longest train fits between here and the outer points
ROAD_END_M = 400


def overlaps(front_m, tail_m, reach_m):
    """Is any of a body within `reach_m` of the middle?"""
    return min(front_m, tail_m) < reach_m and max(front_m, tail_m) > -reach_m
