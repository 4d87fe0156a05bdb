"""The sign that tells road users why the road stays closed behind a train."""

from __future__ import annotations

from npr.firmware.channel.fittings.fitting import Fitting
from npr.firmware.link.messages import NEXT_TRAIN, SECOND_TRAIN, TRAIN


class AnotherTrain(Fitting):
    """On from the first train reaching the road, for as long as another holds the warning."""

    _on = False

    def _levels(self) -> int:
        demands = self._judge.demands
        closed_for_trains = demands.reasons & (TRAIN | NEXT_TRAIN | SECOND_TRAIN)
        if not (self._judge.train_has_come and closed_for_trains):
            self._on = False
        elif not self._on:
            at_road = [each for each in demands.traffic.each if each.present]
            self._on = demands.train_coming or len(at_road) > 1
        return self._on
