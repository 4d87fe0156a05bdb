"""The order of a deploy. All is installed first, and then one service at a time is switched."""

import time
from collections.abc import Iterator

from npr.tools.install.deploy.agent.host import Failure
from npr.tools.install.deploy.agent.switch import PARTNER_WAIT_S, POLL_S, Standing, no_partner
from npr.tools.install.deploy.services import Service
from npr.tools.install.deploy.settings import Settings
from npr.tools.install.deploy.target import Step, Target

COLD_START = (
    "Channels that start without a working partner start cold: the crossing stays closed, with "
    "napaka, until the station gives a reset."
)


class Rollout:
    """Making one changes nothing. It raises Failure for a deploy that must not begin."""

    def __init__(self, targets: list[Target], settings: Settings) -> None:
        self.notes: list[str] = []
        self._targets, self._settings = targets, settings
        self._homes = {each.name: target for target in targets for each in target.release.services}
        self.steps = [step for target in targets for step in target.preparation()]
        if settings.live:
            self._refuse_changed_terms()
            self.steps += self._switches()
        else:
            self.steps += self._unit_files()
        self.steps += [
            target.step("point bin/npr at it", "link_command", release=target.release.name)
            for target in targets
        ]
        self.steps += [target.step("remove old releases", "prune") for target in targets]

    def _refuse_changed_terms(self) -> None:
        changes: set[str] = set()
        commands = []
        for target in self._targets:
            running = []
            for name, installed in target.installed.items():
                changed = target.changed_terms(name)
                changed += ["list of services"] if name in target.strays() else []
                if changed and installed.standing.running:
                    changes.update(changed)
                    running.append(name)
            if running:
                stop = f"sudo systemctl stop {' '.join(running)}"
                commands.append(f"\n    on {target.connection.title}: {stop}")
        if commands:
            raise Failure(
                f"the {' and the '.join(sorted(changes))} changed, so both channels must be "
                "stopped first: old and new cannot work together. Nothing was changed.",
                "stop rail traffic, as the booms will fall at once. Stop these and the rig's other "
                f"units, deploy again, and give a reset:{''.join(commands)}",
            )

    def _unit_files(self) -> Iterator[Step]:
        for target in self._targets:
            for service in target.release.services:
                text = f"write {self._settings.unit_folder / service.name}.service"
                yield target.step(text, "place", service=service.name, release=target.release.name)
            changes = {term for name in target.installed for term in target.changed_terms(name)}
            if changes:
                self.notes.append(
                    f"The {' and the '.join(sorted(changes))} changed, so both channels must be "
                    "stopped (systemctl stop) before either starts from this release."
                )
        self.notes += ["Nothing was started. On a Pi, add --start to run the services.", COLD_START]

    def _switches(self) -> Iterator[Step]:
        services = [each for target in self._targets for each in target.release.services]
        # A channel that is out of service goes first, as its partner must wait for it. The
        # station goes last, when a rejoin has just shown that no route is set.
        services.sort(key=lambda each: (each.channel is None, self._standing(each.name).serving))
        switched: set[str | None] = set()
        for service in services:
            target = self._homes[service.name]
            old = target.installed.get(service.name)
            if old and old.release == target.release.name and old.proved and old.standing.pid:
                self.notes.append(f"{service.name} already runs {old.release}.")
                continue
            if service.channel and self._standing(service.name).serving:
                yield self._check_partner(service, will_rejoin=service.partner in switched)
            yield self._switch(service)
            switched.add(service.name)

    def _switch(self, service: Service) -> Step:
        target, limit_s = self._homes[service.name], self._settings.rejoin_s
        rejoins = service.channel is not None and self._expects_partner(service)
        text = f"start {service.name} on {target.release.name}"
        if rejoins:
            text += f", wait up to {limit_s:g} s until it has rejoined, and roll back if it has not"
        elif service.channel and COLD_START not in self.notes:
            self.notes.append(COLD_START)
        return target.step(
            text, "switch", service=service.name, release=target.release.name,
            is_channel=service.channel is not None, rejoins=rejoins, rejoin_s=limit_s,
        )  # fmt: skip

    def _expects_partner(self, service: Service) -> bool:
        own = self._standing(service.name)
        if service.partner in self._homes:
            return own.serving or self._standing(service.partner).duty == "working"
        # Out of sight. But without a partner, a running channel would have started cold.
        return own.running

    def _check_partner(self, service: Service, *, will_rejoin: bool) -> Step:
        """The channel's own word on its partner is asked on the Pi, just before it is stopped.

        That also covers a Pico, and a Pi that is not part of this deploy.
        """
        if self._standing(service.name).alone and not will_rejoin:
            raise no_partner(service.name)

        def check() -> None:
            if not service.partner or not (home := self._homes.get(service.partner)):
                return
            end_s = time.monotonic() + PARTNER_WAIT_S
            while home.survey()[service.partner].standing.duty != "working":
                if time.monotonic() > end_s:
                    raise no_partner(service.name)
                time.sleep(POLL_S)

        title = self._homes[service.name].connection.title
        return Step(f"{title}: see that the partner of {service.name} is working", check)

    def _standing(self, service: str | None) -> Standing:
        """As it was when the deploy began."""
        home = self._homes.get(service or "")
        installed = home.installed.get(service or "") if home else None
        return installed.standing if installed else Standing()
