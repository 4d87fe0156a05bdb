"""Every allowance that the monitor makes."""

# A design measures from the first axle to the road's middle. The front reaches its edge sooner.
WARNING_ALLOWANCE_S = 0.5
# The controller times a passage from its own sensors, so it cannot tell a shortfall this small.
UNMEASURABLE_S = 0.15
FLASH_GAP_S = 0.6  # with one red out, a road signal is dark for half of each second
IN_FLIGHT_S = 0.3  # from a permission at the channels to its signal at the station
LINE_TIME_OUT_S = 1.3
REACTION_S = 1.5  # from a detection, an order or a loss to its effect, over a line that is slow
TELLING_S = 3.0  # from something that shows itself to the station's status
VERDICT_S = 3.5  # a command may act this long before its verdict
RIDE_THROUGH_S = 1.0  # from the hold circuit's opening to the booms' fall, on any rig
STATION_RELAY_S = 1.0
RESET_QUIET_S = 30.0
CRAWL_KMH = 10.0  # a train past its signal is under way for as long as its run takes at this speed
OVERRUN_S = 120.0  # a train may yet pass a signal that was put back, where no rule says how long
REOPENING_SLACK_S = 5.0
TAKEOVER_S = 10.0  # for a channel to join, and its partner to withdraw
# A section shows no direction. For this long, a train that has crossed may be what it shows.
RUNNING_ON_S = 900.0
