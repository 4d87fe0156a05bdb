"""The dossier as one HTML page. Templates escape all text; only the drawings go in as they are."""

from importlib.metadata import version
from itertools import takewhile
from pathlib import Path

from jinja2 import Environment, FileSystemLoader, StrictUndefined

from npr.tools.design.calculation import figure
from npr.tools.files.site.cables import cables_of
from npr.tools.files.site.scale import to_cm
from npr.tools.lab.crossing.motion import RATE_M_S2
from npr.tools.lab.dossier import figures
from npr.tools.lab.dossier.dossier import Dossier
from npr.tools.lab.dossier.sections import (
    calculation,
    charts,
    contacts,
    crossing_table,
    dependencies,
    maintenance,
    plan,
    plan_layout,
)
from npr.tools.lab.dossier.sheets.driving import train_size
from npr.tools.lab.monitor.limits import WARNING_ALLOWANCE_S
from npr.tools.lab.trace.canvas import page_style, shorten

# In order, by the names of their templates.
SECTIONS = {
    "plan": "Plan of the line",
    "calculation": "Calculation",
    "checks": "Checks",
    "crossing_table": "Crossing table",
    "dependencies": "Routes and signals",
    "contacts": "Contacts with the interlocking",
    "charts": "Timing charts",
    "sheets": "Commissioning tests",
    "maintenance": "Maintenance schedule",
    "source": "The site file",
}
_FOOTER_CHARACTERS = 40


def as_html(dossier: Dossier) -> str:
    site, sheets = dossier.site, dossier.sheets
    templates = Environment(
        loader=FileSystemLoader(Path(__file__).with_name("templates")),
        autoescape=True, undefined=StrictUndefined, trim_blocks=True, lstrip_blocks=True,
        keep_trailing_newline=True,
    )  # fmt: skip
    for each in (figure, figures.km, figures.metres, figures.seconds, figures.listed):
        templates.filters[each.__name__] = each
    return templates.get_template("page.html").render(
        dossier=dossier,
        site=site,
        sections={name: SECTIONS[name] for name in SECTIONS if site.external or name != "contacts"},
        version=version("npr"),
        drawing_style=page_style(),
        footer_name=_css_text(shorten(site.name, _FOOTER_CHARACTERS)),
        plan=plan.draw(site),
        places=plan_layout.places(site),
        to_cm=to_cm,
        allowance_s=WARNING_ALLOWANCE_S,
        train=train_size(site),
        train_rate_m_s2=RATE_M_S2,
        calculations=calculation.by_crossing(site),
        crossing_tables=crossing_table.by_crossing(site, sheets),
        routes=dependencies.routes(site, sheets),
        contacts=contacts.contacts(site, sheets),
        cables=cables_of(site),
        charts=charts.draw(sheets),
        tasks=maintenance.tasks(sheets),
        head_lines=len(list(takewhile(_is_comment, dossier.source.splitlines()))),
    )


def _is_comment(line: str) -> bool:
    return line.startswith("#")


def _css_text(text: str) -> str:
    """HTML's escapes mean nothing in a style sheet, so every character gets CSS's own."""
    return "".join(f"\\{ord(character):06x}" for character in text)
