"""The former `alerts.tracking.announcer` and `alerts.tracking.follower`, and two helpers of linking."""

from dataclasses import dataclass
from typing import Any

from alerts.compat.policy import Held, Send
from alerts.regions.index import Regions
from alerts.tracking.fire.ground import HALF_DIAGONAL
from alerts.tracking.fire.index import FireIndex
from alerts.tracking.fire.neighbourhood import Neighbourhoods
from alerts.tracking.fire.record import Fire, Status
from alerts.tracking.fire.retired import RetiredFires
from alerts.tracking.fire.scanners import Scanners
from alerts.tracking.fire.season import BurningSeasons
from alerts.tracking.judging.incidents import IncidentMatcher
from alerts.tracking.judging.sites import Sites
from alerts.tracking.linking.linker import Linker
from alerts.tracking.linking.pixels import MAX_PIXEL_KM, Pixels
from alerts.tracking.linking.sighting import Sighting
from alerts.tracking.settings import TrackingSettings
from alerts.tracking.telling.writer import AlertWriter, note_told
from alerts.tracking.telling.writer import Outcome as Outcome
from alerts.tracking.updater import FireUpdater
from processors.arrays import BoolArray
from processors.detections import Source


class Announcer(AlertWriter):
    def hold(self, fire: Fire, time: float, held: Held) -> None:
        self.suppress(fire, time, held.reason, held.why)

    def send(self, fire: Fire, send: Send, seen: Sighting, **details: Any) -> None:
        fire.status = Status.ACTIVE
        fire.told.paged |= not self.stale
        note_told(fire, seen.look, [send.reason], stale=self.stale)
        self.write(fire, send.kind, [send.reason], send.why, seen.look, fire.spot, details)


@dataclass
class Follower:
    """`at_night` is not needed any more: night is worked out from the sun."""

    settings: TrackingSettings
    fires: FireIndex
    past: RetiredFires
    sites: Sites
    regions: Regions
    announcer: Announcer
    pixels: Pixels
    at_night: BoolArray | None
    scanned: bool

    def follow(self, seen: Sighting) -> None:
        writer, around = self.announcer, Neighbourhoods({})
        linker = Linker(
            self.fires, self.past, around, self.regions, self.pixels, self.scanned, writer.issued_at
        )
        FireUpdater(
            self.settings,
            self.fires,
            self.sites,
            around,
            IncidentMatcher(),
            writer,
            BurningSeasons({}),
            Scanners({}),
        ).update(linker.link([seen]))


def search_km(pixels: Pixels, link_km: float) -> float:
    """No mark beyond this distance can touch any of the pixels."""
    return link_km + float(pixels.error_km.max()) + HALF_DIAGONAL * MAX_PIXEL_KM


def may_merge(fire: Fire, time: float) -> bool:
    """A look of any `time` merges fires. Static sites keep their own shapes."""
    return fire.source is not Source.STATIC
