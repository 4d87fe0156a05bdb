"""A board is given the code of its own crossing's equipment, and of no other."""

import re

import pytest
from support.pico import KEY, pico_image

from npr.firmware.channel.fittings.catalogue import FITTINGS
from npr.tools.files.rig.images import channel_image
from npr.tools.files.rig.standard import standard_rig
from npr.tools.files.site.load import read_site
from npr.tools.install.micro.image import listing

OPTIONAL = {kind.__name__ for kind in FITTINGS.values()} | {"Hold", "Tracks"}

pytestmark = pytest.mark.slow


def optional_classes(image):
    (source,) = listing(image).values()
    return OPTIONAL & set(re.findall(r"^class (\w+)", source.decode(), re.MULTILINE))


def test_a_crossing_with_no_fittings_gets_none_of_their_code():
    assert optional_classes(pico_image("half-barrier")) == set()


def test_a_crossing_gets_the_code_of_each_that_it_has():
    site = read_site("double-track")
    rig = standard_rig(site)
    assert optional_classes(channel_image(site, rig, rig.channels[0], KEY)) == OPTIONAL - {"Cables"}
