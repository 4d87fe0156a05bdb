"""The test train, and the routes that it is given."""

from npr.tools.files.site.lines import each_line
from npr.tools.files.site.model import Signal, Site
from npr.tools.files.site.rules import HeldExit
from npr.tools.lab.crossing.train import HALT_BEFORE_SIGNAL_M, RunningTrain
from npr.tools.lab.dossier.sheets.tester import LONGEST_WAIT_S, Tester
from npr.tools.lab.trial import lawful_train
from npr.tools.lab.verify.moves import Move


def train_size(site: Site) -> dict[str, int]:
    """A model's sections can be shorter than a whole train."""
    return {"length_m": 20, "axles": 4} if site.model else {"length_m": 100, "axles": 16}


def needs_a_train(site: Site, signal: Signal) -> bool:
    """The signal clears only for one that is on its track."""
    rules = [rule for crossing in site.crossings for rule in crossing.signal_rules]
    return any(isinstance(rule, HeldExit) and rule.signal == signal.name for rule in rules)


def line_of(site: Site, move: Move) -> Site:
    """The site with only the running line that the move takes."""
    lines = each_line(site)
    return next(each for each in lines if not move.on_own_line or each.tracks == move.tracks)


def halt_km(move: Move, signal: Signal) -> float:
    return signal.km - move.sign * HALT_BEFORE_SIGNAL_M / 1000


def train_of(move: Move) -> str:
    """Such as "up train from track 2"."""
    if move.on_own_line:
        return f"{move.direction} train on track {move.tracks[0]}"
    track = move.signal and move.signal.track
    return f"{move.direction} train" + (f" from track {track}" if track else "")


def send(
    tester: Tester, move: Move, speed_kmh: float | None = None, **keys: object
) -> RunningTrain:
    """`keys` are those of a scenario's train."""
    site = tester.site
    train = lawful_train(move, tester.later(0.001), speed_kmh or site.line_speed_kmh)
    tester.book(train.model_copy(update=train_size(site) | keys))
    tester.wait(0.5)
    return tester.simulator.stage.scenario_trains[-1]


def set_route(tester: Tester, signal: Signal) -> None:
    """And wait for the signal to clear."""
    tester.step(f"Set route {signal.name}.")
    tester.order("set_route", route=signal.name)
    await_proceed(tester, signal)


def await_proceed(tester: Tester, signal: Signal) -> None:
    tester.await_(
        f"signal {signal.name} to clear",
        lambda: tester.shown(None, f"signal.{signal.name}") == "proceed",
    )


def run_past(tester: Tester, move: Move, train: RunningTrain, *, reopens: bool = True) -> None:
    """Until the train has left every road, and every section that the channels count."""
    site = tester.site
    kms = [crossing.km for crossing in site.crossings]
    kms += [site.point_km(name) for section in site.sections for name in section.points]
    if move.signal:
        kms += site.span_km(site.section(move.signal.ends_after))
    last_km = max(km * move.sign for km in kms)

    def is_past() -> bool:
        return train.gone or train.position_km()[1] * move.sign > last_km

    def is_held() -> bool:
        return train.waits_at_signal and not train.gone

    while not is_past():
        tester.await_("the train to pass", lambda: is_past() or is_held(), LONGEST_WAIT_S)
        if is_held() and not is_past():
            signal = site.signal(train.next_signal or "")
            (await_proceed if signal == move.signal else set_route)(tester, signal)
    if reopens:
        tester.await_open_road()
