"""The demo in words. Apart from the simulation's own events, each line is from what the service stored."""

import math
from collections import Counter
from collections.abc import Iterable, Sequence

from rich.console import Console
from rich.padding import Padding
from rich.table import Table
from rich.text import Text

from alerts.alert import Alert, Kind
from alerts.tracking.telling.reasons import SuppressReason
from processors.detections import Source
from processors.geometry.sphere import to_points
from processors.stages.candidates import Rejection
from processors.times import format_time
from stream.demo.afternoon import EVENTS, HEATS, INTERVAL_S, SETTING, TIMES, SimulatedHeat
from stream.demo.running import Turn

_WIDEST = 100
_SAME_PLACE_KM = 5.0
_MEANINGS: dict[str, str] = {
    Rejection.SUN_GLINT: "of sunlight, mirrored by water",
    Rejection.BRIGHT_SURFACE: "of sunlight, reflected by something bright",
    "cloud_edge": "too cold at 11 um, like the sunlit edge of a cloud",
    "faint_and_not_new": "of ground that was just as warm in earlier scans",
    SuppressReason.NO_CHANGE: "of known heat, with nothing new to say",
    SuppressReason.RATE_LIMITED: "of growth, too soon after the last alert",
    SuppressReason.UNCONFIRMED: "so weak as to need a second look",
}


class Account:
    def __init__(self, console: Console) -> None:
        console.width = min(console.width, _WIDEST)
        self._console = console
        self._turns: list[Turn] = []

    def open(self) -> None:
        self._console.print(Text(f"Emberwatch demo: {SETTING}, simulated", "bold"))
        self._console.print(
            f"{len(TIMES)} GOES scans, {INTERVAL_S // 60} minutes apart, land as ABI Level 1b files in a"
            " folder that the real service watches. It is told nothing else. Times are UTC, and an"
            " alert's area counts whole 2 km pixels.\n"
        )

    def tell(self, turn: Turn) -> None:
        time, was_hidden = turn.scan.time, self._turns[-1].scan.hidden if self._turns else ()
        events = [EVENTS[time]] if time in EVENTS else []
        events += [f"The cloud moves off {heat.name}." for heat in was_hidden if heat not in turn.scan.hidden]
        for event in events:
            self._line(time, Text("(scene)", "dim"), Text(event, "italic"))
        for alert in turn.alerts:
            self._line(time, _label(alert), _describe(alert))
        self._turns.append(turn)

    def close(self, held_back: Counter[str]) -> None:
        alerts = [alert for turn in self._turns for alert in turn.alerts]
        detections = sum(len(turn.overpass.detections) for turn in self._turns)
        wildfire = sum(alert.source is Source.WILDFIRE for alert in alerts)
        self.section("Held back, and why", self._held_rows(alerts, held_back))
        found = [(heat.name, _outcome(heat, alerts)) for heat in HEATS]
        false = [a for a in alerts if a.kind is Kind.NEW and not any(_is_at(a, heat) for heat in HEATS)]
        self.section(
            f"Against the truth: {detections} detections became {wildfire} wildfire alerts",
            [*found, ("false alerts", "; ".join(str(alert.place) for alert in false) or "none")],
        )

    def section(self, title: str, rows: Iterable[Sequence[str]]) -> None:
        table = Table.grid(padding=(0, 2))
        for first, *rest in rows:
            table.add_row(Text(first, "cyan", no_wrap=True), *map(Text, rest))
        table.columns[0].no_wrap = True
        self._console.print(Text(f"\n{title}", "bold"))
        self._print(Padding(table, (0, 0, 0, 2), expand=False))

    def commands(self, title: str, commands: Iterable[str]) -> None:
        self._console.print(Text(f"\n{title}", "bold"))
        for command in commands:
            self._console.print(Text(f"  {command}"), soft_wrap=True)  # whole, so that it can be copied

    def _held_rows(self, alerts: Sequence[Alert], held_back: Counter[str]) -> list[tuple[str, str]]:
        overpasses = [turn.overpass for turn in self._turns]
        rejected = Counter(
            reason for o in overpasses if o.rejected for reason in o.rejected["reason"].tolist()
        )
        rows = [
            (reason, f"{count} {noun}{'s' * (count != 1)} {_MEANINGS.get(reason, '')}")
            for counts, noun in ((rejected, "hot pixel"), (held_back, "sighting"))
            for reason, count in counts.most_common()
        ]
        if volcanic := sum(int((o.detections["source"] == Source.VOLCANO).sum()) for o in overpasses):
            rows.append(("volcano", f"{volcanic} detections of lava, kept off the regions' fire topics"))
        seen = [overpass.coverage for overpass in overpasses if overpass.coverage]
        share = sum(c.cloud.sum() for c in seen) / max(sum(c.total.sum() for c in seen), 1)
        return [*rows, ("cloud", f"{share:.0%} of all pixels, recorded as not seen, never as free of fire")]

    def _line(self, time: float, label: Text, text: Text) -> None:
        row = Table.grid(padding=(0, 2))
        row.add_column(width=5)
        row.add_column(width=8)
        row.add_row(_clock(time), label, text)
        self._print(row)

    def _print(self, block: Table | Padding) -> None:
        """Without the spaces that fill out a table's lines."""
        for segments in self._console.render_lines(block, pad=False):
            line = Text.assemble(*((segment.text, segment.style or "") for segment in segments))
            line.rstrip()
            self._console.print(line)


def _label(alert: Alert) -> Text:
    if alert.source is not Source.WILDFIRE:
        return Text(alert.source.upper(), "bold magenta")
    return Text("NEW FIRE", "bold red") if alert.kind is Kind.NEW else Text(alert.kind.upper(), "bold yellow")


def _describe(alert: Alert) -> Text:
    topics = ", ".join(alert.regions) if alert.source is Source.WILDFIRE else alert.source.value
    power = "" if alert.frp_mw is None else f"{alert.frp_mw:,.0f} MW, "
    return Text.assemble(
        (alert.place or "far from any town", "bold"),
        f"\n{power}as {alert.fire_id} on topic '{topics}'",
        (f"\nwhy: {alert.details['why']}", "dim"),
    )


def _outcome(heat: SimulatedHeat, alerts: Sequence[Alert]) -> str:
    own = [alert for alert in alerts if _is_at(alert, heat)]
    if not own:
        return "missed"
    first = own[0]
    if first.source is not Source.WILDFIRE:
        fires = sum(alert.source is Source.WILDFIRE for alert in own)
        return f"labelled {first.source} at {_clock(first.observed_at)}; {fires or 'no'} wildfire alerts"
    return (
        f"lit at {_clock(heat.lit_at)}, alerted at {_clock(first.observed_at)} with"
        f" {round(heat.area_m2(first.observed_at), -1):,.0f} m2 alight,"
        f" placed within {_km_off(first, heat):.1f} km"
    )


def _km_off(alert: Alert, heat: SimulatedHeat) -> float:
    return math.dist(to_points(alert.longitude, alert.latitude), to_points(*heat.place))


def _is_at(alert: Alert, heat: SimulatedHeat) -> bool:
    return _km_off(alert, heat) < _SAME_PLACE_KM


def _clock(time: float) -> str:
    return format_time(time)[11:16]
