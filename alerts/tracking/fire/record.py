"""A fire as the tracker remembers it, and its record."""

from __future__ import annotations

from dataclasses import dataclass, field
from enum import StrEnum
from hashlib import blake2b
from typing import Any

from alerts.alert import Priority
from alerts.storage.records import pack_record, unpack_record
from alerts.tracking.fire.ground import Ground, Spread
from alerts.tracking.fire.history import FireHistory, Look, is_geostationary
from alerts.tracking.fire.spread import is_borne_out
from processors.detections import Source
from processors.times import DAY_S, HOUR_S

STATE_PREFIX = "track/"
FIRE_PREFIX = f"{STATE_PREFIX}fire/"

RECORD_VERSION = 2

_HOLD_OF_VERSION_1_S = 10 * DAY_S
_QUIET_DAYS = 3
_MAX_DECISIONS = 24
_NO_CHANGE = "held/no_change"  # worth knowing only of the latest look
_MAX_MERGED_IDS = 500
_MAX_MERGED_NAMES = 20
_SPREAD_OVER_S = 3 * HOUR_S  # long enough for a front to cross a pixel
_SPREAD_AT_LEAST_S = HOUR_S / 2
_SPREAD_AT_MOST_S = 14 * HOUR_S  # from a day pass to a night pass


class Status(StrEnum):
    UNCONFIRMED = "unconfirmed"
    ACTIVE = "active"
    INACTIVE = "inactive"


def derive_id(prefix: str, digits: int, *facts: object) -> str:
    digest = blake2b("|".join(map(str, facts)).encode(errors="replace"), digest_size=digits // 2)
    return f"{prefix}-{digest.hexdigest()}"


def in_small_hours(time: float, longitude: float) -> bool:
    return not 6 <= _solar_hour(time, longitude) < 22


def _solar_hour(time: float, longitude: float) -> float:
    return (time / HOUR_S + longitude / 15) % 24


@dataclass
class AlertPoint:
    """Where to look: the strongest pixel of a sighting."""

    longitude: float
    latitude: float
    error_km: float


@dataclass
class Told:
    """What the fire's alerts have said so far."""

    sequence: int = 0
    at: float = 0.0
    area_km2: float = 0.0
    peak_mw: dict[str, float] = field(default_factory=dict)
    satellites: int = 0
    place: str | None = None
    regions: list[str] = field(default_factory=list)
    paged: bool = False  # stale alerts page nobody, so these two leave them out
    paged_regions: list[str] = field(default_factory=list)
    missed: str | None = None  # the reason of a stale update, to be given again
    rise_missed: bool = False  # its priority rose in a stale update
    spots_at: float = 0.0  # when spot fires were last reported
    spots: int = 0  # those seen since


@dataclass
class Persistence:
    """How much of the heat came from ground that had been hot before. Lava and flares stay; fires move on."""

    total_mw: float = 0.0
    lasting_mw: float = 0.0  # strong heat on ground first hot days before
    lasting_by_night_mw: float = 0.0
    recurring_mw: float = 0.0  # any heat on ground first hot weeks before
    days: int = 0  # with any heat, with lasting heat, with recurring heat
    lasting_days: int = 0
    recurring_days: int = 0
    counted: list[int] = field(default_factory=lambda: [-1, -1, -1])  # the last day in each of those counts
    at_night: bool = False
    earlier_fires: int = 0  # small ones at this very place, since retired
    earlier_days: int = 0
    earlier_since: float | None = None
    overnight: bool = False  # seen in the small hours, by when a burn that somebody tends is out
    glints: int = 0  # lone daytime looks at this very place, in a row before it

    def add(
        self, time: float, longitude: float, total_mw: float, lasting_mw: float, recurring_mw: float
    ) -> None:
        self.total_mw += total_mw
        self.lasting_mw += lasting_mw
        # By the clock and not the sun, so that night is half of every day at any latitude.
        if not 8 <= _solar_hour(time, longitude) < 20:
            self.lasting_by_night_mw += lasting_mw
            self.overnight = self.overnight or in_small_hours(time, longitude)
        self.recurring_mw += recurring_mw
        day = int(time // DAY_S)
        if day > self.counted[0]:
            self.days, self.counted[0] = self.days + 1, day
        if lasting_mw and day > self.counted[1]:
            self.lasting_days, self.counted[1] = self.lasting_days + 1, day
        if recurring_mw and day > self.counted[2]:
            self.recurring_days, self.counted[2] = self.recurring_days + 1, day

    def absorb(self, other: Persistence) -> None:
        self.total_mw += other.total_mw
        self.lasting_mw += other.lasting_mw
        self.lasting_by_night_mw += other.lasting_by_night_mw
        self.recurring_mw += other.recurring_mw
        self.overnight |= other.overnight


@dataclass(eq=False, kw_only=True)
class Fire:
    """Any tracked heat: `source` tells a wildfire from lava or a flare."""

    id: str
    source: Source
    ground: Ground
    first_seen: float
    last_seen: float
    spot: AlertPoint
    status: Status = Status.UNCONFIRMED
    basis: str | None = None  # why it is no wildfire, or is one again
    volcano: str | None = None
    volcano_active: bool = False
    regions: list[str] = field(default_factory=list)
    merged_ids: list[str] = field(default_factory=list)
    scanned: bool = False  # last seen in a scan, which says where it was cloudy, as no list does
    clear_looks: int = 0  # since it was last seen
    last_clear_at: float = 0.0
    history: FireHistory = field(default_factory=FireHistory)
    persistence: Persistence = field(default_factory=Persistence)
    told: Told = field(default_factory=Told)
    decisions: list[tuple[float, str, str]] = field(default_factory=list)  # time, outcome, why
    holds_for_s: float = _HOLD_OF_VERSION_1_S  # how long after a mark was hot it claims heat around it
    holds_until: float = 0.0  # as its nights have earned
    smoulders: bool = True  # later, it still claims embers on its marks
    claims_all_until: float = 0.0  # one stored in version 1 claims what it would have claimed then
    beside_site: bool = False  # it began as heat that was too strong for the static site there
    woke_at: float = 0.0  # when it was last seen again after days
    parent_id: str | None = None  # the fire whose spot fire this is taken for
    joined_at: float = 0.0  # when it last took in another fire, whose ground is no run of its own
    late_at: float = 0.0  # its latest look that came late
    warm_at: float = 0.0  # when the detector last refused heat on its ground
    usual_mw: float | None = None  # of a static site
    days_with_starts: tuple[int, int] = (0, 0)  # before its own: see Neighbourhoods
    days_with_doubts: tuple[int, int] = (0, 0)  # likewise, of a geostationary fire product
    days_with_burns: int = 0  # and of fires with flames, in its district
    has_flamed: bool = False  # so it counts among those itself
    name: str | None = None
    merged_names: list[str | None] = field(default_factory=list)  # of the last of `merged_ids`
    land_cover: str | None = None
    priority: Priority | None = None
    priority_why: str | None = None
    incident: dict[str, Any] | None = None
    incidents_checked: bool = False

    @property
    def key(self) -> str:
        return FIRE_PREFIX + self.id

    @property
    def announced(self) -> bool:
        return self.told.sequence > 0

    @property
    def in_quiet_place(self) -> bool:
        """Fires seldom start around it, so heat on its ground is hardly another's."""
        here, around = self.days_with_starts
        return around - here <= _QUIET_DAYS

    def spread(self) -> Spread | None:
        """Since an earlier look by the latest one's sensor, for each sensor sees another part of a fire."""
        if len(self.ground.marks) < 3 or self.status is Status.INACTIVE:
            return None
        latest = self.history.looks[-1]
        earliest = max(self.joined_at, latest.time - _SPREAD_AT_MOST_S)
        own = [look for look in self.history.looks if look.time >= earliest and look.sensor == latest.sensor]
        if not own or latest.time - own[0].time < _SPREAD_AT_LEAST_S:
            return None
        # A slow front needs the longer time to cross a few coarse pixels.
        starts = (
            max((look.time for look in own if look.time <= latest.time - span_s), default=own[0].time)
            for span_s in (_SPREAD_OVER_S, 2 * _SPREAD_OVER_S)
        )
        for since in dict.fromkeys(starts):
            if spread := self.ground.spread(since, scanned=is_geostationary(latest.sensor)):
                return spread if is_borne_out(spread, self.history.peak_between(since, latest.time)) else None
        return None

    def note(self, time: float, outcome: str, why: str) -> None:
        """Keep the first decisions and the latest; of a run with one outcome, only its last."""
        if len(self.decisions) > 1 and self.decisions[-1][1] in (outcome, _NO_CHANGE):
            self.decisions.pop()
        self.decisions.append((time, outcome, why))
        if len(self.decisions) > _MAX_DECISIONS:
            del self.decisions[2]

    def rewind(self, time: float) -> None:
        """Take back the looks dated after this time."""
        self.history.drop_after(time)
        self.ground.rewind(time)
        self.first_seen, self.last_seen = min(self.first_seen, time), time
        self.told.at = min(self.told.at, self.history.looks[-1].time)

    def absorb(self, other: Fire) -> None:
        self.ground.absorb(other.ground)
        self.history.absorb(other.history)
        self.persistence.absorb(other.persistence)
        self.first_seen = min(self.first_seen, other.first_seen)
        self.last_seen = max(self.last_seen, other.last_seen)
        self.regions = sorted({*self.regions, *other.regions})
        self.told.regions = sorted({*self.told.regions, *other.told.regions})
        if other.announced:
            self.merged_ids = [*self.merged_ids, *other.merged_ids, other.id][-_MAX_MERGED_IDS:]
            self.merged_names = [*self.merged_names, *other.merged_names, other.name][-_MAX_MERGED_NAMES:]
        self.joined_at, self.holds_until = self.last_seen, max(self.holds_until, other.holds_until)
        self.told.spots += other.told.spots

    def to_record(self) -> bytes:
        return pack_record({**vars(self), "ground": self.ground.pack()}, RECORD_VERSION)

    @staticmethod
    def from_record(value: bytes) -> Fire:
        fields = unpack_record(value, RECORD_VERSION)
        if fields.pop("v") == 1:
            fields["claims_all_until"] = fields["holds_until"] = fields["last_seen"] + _HOLD_OF_VERSION_1_S
            fields["persistence"]["overnight"] = fields["persistence"]["at_night"]
        history = fields["history"]
        fields.update(
            source=Source(fields["source"]),
            status=Status(fields["status"]),
            ground=Ground.unpack(*fields["ground"]),
            spot=AlertPoint(**fields["spot"]),
            history=FireHistory(**{**history, "looks": [Look(**look) for look in history["looks"]]}),
            persistence=Persistence(**fields["persistence"]),
            told=Told(**fields["told"]),
            decisions=[tuple(decision) for decision in fields["decisions"]],
            days_with_starts=tuple(fields.get("days_with_starts", (0, 0))),
            days_with_doubts=tuple(fields.get("days_with_doubts", (0, 0))),
            priority=fields.get("priority") and Priority(fields["priority"]),
        )
        return Fire(**fields)
