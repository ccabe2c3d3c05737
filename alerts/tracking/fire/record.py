"""A fire as the tracker remembers it, and its record."""

from __future__ import annotations

from dataclasses import dataclass, field
from enum import StrEnum
from hashlib import blake2b
from typing import Any

from alerts.alert import Priority
from alerts.storage.records import pack_record, unpack_record
from alerts.tracking.fire import STATE_PREFIX
from alerts.tracking.fire.alert_history import AlertHistory
from alerts.tracking.fire.episodes import Episode
from alerts.tracking.fire.ground import Ground, Spread
from alerts.tracking.fire.history import FireHistory, Look, is_geostationary, look_values
from alerts.tracking.fire.origin import Origin
from alerts.tracking.fire.persistence import Persistence
from alerts.tracking.fire.spread import is_borne_out
from processors.detections import Source
from processors.times import DAY_S, HOUR_S

FIRE_PREFIX = f"{STATE_PREFIX}fire/"

RECORD_VERSION = 3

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


@dataclass
class AlertPoint:
    """Where to look: the strongest pixel of a sighting."""

    longitude: float
    latitude: float
    error_km: float


@dataclass
class SpotFire:
    look: Look
    point: AlertPoint
    matters: bool  # it is strong, or at the edge of a town
    why: str


@dataclass(eq=False, kw_only=True)
class Fire:
    """Any tracked heat: `source` tells a wildfire from lava or a flare."""

    id: str
    source: Source
    ground: Ground
    first_seen: float
    last_seen: float
    spot: AlertPoint  # of its latest look
    status: Status = Status.UNCONFIRMED
    history: FireHistory = field(default_factory=FireHistory)
    episode: Episode = field(default_factory=Episode)
    origin: Origin = field(default_factory=Origin)
    regions: list[str] = field(default_factory=list)
    near_town: bool = False  # some look's heat has been at the edge of one
    watched: bool = True  # at its latest look, scans were coming that see its place well
    fires_a_day: float = 0.0  # that were starting across its region when it was confirmed
    has_flamed: bool = False  # so it counts among its district's burns

    # Linking
    claims_for_s: float = 10 * DAY_S  # how long after a mark was hot it claims heat around it
    claims_until: float = 0.0  # as its nights have earned
    claims_all_until: float = 0.0  # one stored in version 1 claims what it would have claimed then
    smoulders: bool = True  # later, it still claims embers on its marks
    parent_id: str | None = None  # the fire whose spot fire this is taken for
    run_of: str | None = None  # the dangerous fire beside it, whose run it probably is
    run_of_name: str | None = None
    spot_fires: int = 0  # how many it has had
    spot_fire: SpotFire | None = None  # of those in the last overpass that had any, the one that matters most
    merged_ids: list[str] = field(default_factory=list)
    merged_names: list[str | None] = field(default_factory=list)  # of the last of `merged_ids`
    joined_at: float = 0.0  # when it last took in another fire, whose ground is no run of its own

    # What it is
    basis: str | None = None  # why it is no wildfire, or is one again
    volcano: str | None = None
    volcano_active: bool = False
    persistence: Persistence = field(default_factory=Persistence)
    beside_site: bool = False  # it began as heat that was too strong for the static site there
    usual_mw: float | None = None  # of a static site
    name: str | None = None
    incident: dict[str, Any] | None = None
    incidents_checked: bool = False
    in_burn: bool = False  # its incident is a prescribed burn that accounts for all of it
    left_burn: str | None = None  # the name of one that no longer does

    # Whether it has ended
    scanned: bool = False  # last seen in a scan, which says where it was cloudy, as no list does
    clear_looks: int = 0  # since it was last seen
    last_clear_at: float = 0.0
    warm_at: float = 0.0  # when the detector last refused heat on its ground

    # Its last judgement, for readers of many fires; and what has been said of it
    priority: Priority | None = None
    dangerous: bool = False
    told: AlertHistory = field(default_factory=AlertHistory)
    decisions: list[tuple[float, str, str]] = field(default_factory=list)  # time, outcome, why
    upgraded_at: float = 0.0  # its latest look in a record of an earlier version

    @property
    def key(self) -> str:
        return FIRE_PREFIX + self.id

    @property
    def announced(self) -> bool:
        return self.told.sequence > 0

    @property
    def stands_alone(self) -> bool:
        """It is confirmed, and is no other fire's spot fire. So it has alerts of its own."""
        return self.status is not Status.UNCONFIRMED and self.parent_id is None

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
        self.told.woke_at = min(self.told.woke_at, time)
        if self.episode.started_at > time:
            self.episode = Episode.starting(self.episode.number, self.first_seen)

    def absorb(self, other: Fire) -> None:
        self._join_episodes(other)
        self.ground.absorb(other.ground)
        self.history.absorb(other.history)
        self.persistence.absorb(other.persistence)
        self.told.absorb(other.told)
        if other.last_seen > self.last_seen:
            self.last_seen, self.spot = other.last_seen, other.spot
        self.first_seen = min(self.first_seen, other.first_seen)
        self.origin = self.origin.earlier(other.origin)
        self.regions = sorted({*self.regions, *other.regions})
        self.near_town |= other.near_town
        self.spot_fires += other.spot_fires
        self.joined_at, self.claims_until = self.last_seen, max(self.claims_until, other.claims_until)
        self.upgraded_at = max(self.upgraded_at, other.upgraded_at)
        if other.announced:
            self.merged_ids = [*self.merged_ids, *other.merged_ids, other.id][-_MAX_MERGED_IDS:]
            self.merged_names = [*self.merged_names, *other.merged_names, other.name][-_MAX_MERGED_NAMES:]
            self.told.untold_mergers[other.id] = other.name
        if other.reported and not self.reported:
            self.incident, self.name = other.incident, other.name or self.name

    @property
    def reported(self) -> bool:
        """An agency lists it as a wildfire."""
        return self.incident is not None and self.incident["type"] == "wildfire"

    def _join_episodes(self, other: Fire) -> None:
        """The episode of the fire that is stronger now goes on, so that merging starts none."""
        episode, until = self.episode, max(self.last_seen, other.last_seen)
        if other.status is Status.ACTIVE:
            self.status, episode.cold_after = Status.ACTIVE, min(episode.cold_after, other.last_seen - 1)
        if other.announced:
            dangerous = (fire for fire in (self, other) if fire.dangerous)
            ids = {fire_id for fire in dangerous for fire_id in fire.episode.high_ids or [fire.id]}
            episode.high_ids = sorted(ids)[:_MAX_MERGED_IDS]
            own_mw, other_mw = (fire.history.peak_between(until - DAY_S, until) for fire in (self, other))
            if other_mw > own_mw:
                episode.started_at = other.episode.started_at
            episode.settled_until = max(episode.settled_until, other.episode.settled_until, until)

    def to_record(self) -> bytes:
        history = {**vars(self.history), "looks": list(map(look_values, self.history.looks))}
        return pack_record({**vars(self), "ground": self.ground.pack(), "history": history}, RECORD_VERSION)

    @staticmethod
    def from_record(value: bytes) -> Fire:
        fields = unpack_record(value, RECORD_VERSION)
        if fields["v"] < RECORD_VERSION:
            # Imported here because it judges the fire, and judging imports this module.
            from alerts.tracking.upgrade import upgraded

            return upgraded(fields)
        return Fire.from_fields(fields)

    @staticmethod
    def from_fields(fields: dict[str, Any]) -> Fire:
        history, spot_fire = fields["history"], fields.get("spot_fire")
        origin: dict[str, Any] = {
            name: tuple(v) if isinstance(v, list) else v for name, v in fields["origin"].items()
        }
        if spot_fire:
            spot_fire.update(look=Look(**spot_fire["look"]), point=AlertPoint(**spot_fire["point"]))
        del fields["v"]
        fields.update(
            source=Source(fields["source"]),
            status=Status(fields["status"]),
            ground=Ground.unpack(*fields["ground"]),
            spot=AlertPoint(**fields["spot"]),
            history=FireHistory(**{**history, "looks": [Look(*look) for look in history["looks"]]}),
            episode=Episode(**fields["episode"]),
            origin=Origin(**origin),
            spot_fire=spot_fire and SpotFire(**spot_fire),
            persistence=Persistence(**fields["persistence"]),
            told=AlertHistory(**fields["told"]),
            decisions=[tuple(decision) for decision in fields["decisions"]],
            priority=fields.get("priority") and Priority(fields["priority"]),
        )
        return Fire(**fields)
