"""Grosuplje, with its rules and its equipment, shortened so that trains can follow quickly."""

from npr.tools.files.rig.standard import standard_rig
from npr.tools.files.site.load import read_site
from npr.tools.files.site.model import Point, Section

STRIKE_IN_KM = 131.335  # 80 m before the release point, and 20 m before the entry signal
_TIMES = {
    "pre_warning_s": 0.7, "lowering_s": 0.3, "secured_s": 1, "raising_s": 0.3, "release_delay_s": 0,
}  # fmt: skip


def sensors_on_gpio():
    """A site and its rig, as the next two."""
    site = _shortened(read_site("grosuplje"))
    return site, standard_rig(site)


def strike_in_on_a_head():
    site = read_site("grosuplje")
    return _shortened(site), standard_rig(site)


def with_a_section_beyond():
    """T2 is so long that no train leaves it, so it holds every axle that IM has counted."""
    site = read_site("grosuplje")
    (crossing,) = site.crossings
    passage = crossing.passage.model_copy(update={"behind_down": ("T2",)})
    site = site.model_copy(
        update={
            "points": (*site.points, Point(name="END", km=160)),
            "sections": (*site.sections, Section(name="T2", points=("IM", "END"))),
            "crossings": (crossing.model_copy(update={"passage": passage}),),
        }
    )
    return _shortened(site), standard_rig(site)


def _shortened(site):
    strike_in, *others = site.points
    (crossing,) = site.crossings
    return site.model_copy(
        update={
            "points": (strike_in.model_copy(update={"km": STRIKE_IN_KM}), *others),
            "crossings": (crossing.model_copy(update=_TIMES),),
        }
    )
