"""All that a dossier is made from: the site, its checks, and its tests as they were played."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from npr.tools.design.check import Finding
from npr.tools.files.reading import read_text
from npr.tools.files.site.load import read_site
from npr.tools.files.site.model import Site
from npr.tools.lab.dossier.sheets.programme import play_tests
from npr.tools.lab.dossier.sheets.sheet import Sheet
from npr.tools.lab.trial import check_in_full


@dataclass(frozen=True)
class Dossier:
    site: Site
    source: str  # the site file's text
    findings: list[Finding]
    sheets: list[Sheet]

    @property
    def failed(self) -> bool:
        return any(each.failed for each in self.findings) or bool(self._count("FAILED"))

    @property
    def summary(self) -> str:
        checks = sum(each.verdict != "note" for each in self.findings)
        failed = sum(each.failed for each in self.findings)
        runs = f"{self._count('passed')} of {len(self.sheets)} simulated runs pass"
        for result, word in (("FAILED", "FAIL"), ("incomplete", "could not be completed")):
            if count := self._count(result):
                runs += f", {count} {word}"
        if failed:
            return f"{failed} of {checks} checks FAIL; {runs}."
        return f"all {checks} checks pass; {runs}."

    @property
    def troubles(self) -> list[str]:
        return list(self._troubles())

    def _troubles(self) -> Iterator[str]:
        for finding in self.findings:
            if finding.failed:
                yield f"FAILED check at {finding.crossing}: {finding.subject}: {finding.text}"
        for sheet in self.sheets:
            name = f"test {sheet.number} ({sheet.subject.title})"
            if failures := sheet.failures:
                yield f"FAILED {name}: {failures[0]}"
            elif sheet.stopped_by:
                yield f"Incomplete {name}: it waited in vain for {sheet.stopped_by}"

    def _count(self, result: str) -> int:
        return sum(sheet.result == result for sheet in self.sheets)


def compile_dossier(path: Path) -> Dossier:
    """A site that fails its checks is run too, so that its dossier shows what follows from it."""
    site = read_site(path.absolute())  # or a file with a shipped site's name would lose to it
    return Dossier(site, read_text(path), check_in_full(site), play_tests(site))
