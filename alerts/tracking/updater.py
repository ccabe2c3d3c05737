"""Takes each fire that an overpass has seen through the steps after linking: describe, judge and tell."""

from collections.abc import Sequence
from dataclasses import dataclass

from alerts.tracking.fire.episodes import FLAMES_MW
from alerts.tracking.fire.index import FireIndex
from alerts.tracking.fire.neighbourhood import BURNS, Neighbourhoods
from alerts.tracking.fire.record import Fire, Status
from alerts.tracking.fire.scanners import Scanners
from alerts.tracking.fire.season import BurningSeasons
from alerts.tracking.judging import classification
from alerts.tracking.judging.confirmation import confirm
from alerts.tracking.judging.incidents import IncidentMatcher
from alerts.tracking.judging.names import assign_name
from alerts.tracking.judging.priority import judge
from alerts.tracking.judging.sites import Sites
from alerts.tracking.judging.situation import Situation, describe
from alerts.tracking.linking.claims import renew_claim
from alerts.tracking.linking.linker import SeenFire
from alerts.tracking.linking.runs import running_neighbour
from alerts.tracking.linking.sighting import Sighting
from alerts.tracking.linking.spot_fires import SpotFires
from alerts.tracking.settings import TrackingSettings
from alerts.tracking.telling.reasons import Reason, SuppressReason
from alerts.tracking.telling.writer import AlertWriter
from processors.detections import Source
from processors.times import DAY_S

_STATIC_LOOKS = 16


@dataclass(slots=True)
class FireUpdater:
    settings: TrackingSettings
    fires: FireIndex
    sites: Sites
    neighbourhoods: Neighbourhoods
    matcher: IncidentMatcher
    writer: AlertWriter
    seasons: BurningSeasons
    scanners: Scanners

    def update(self, seen_fires: Sequence[SeenFire]) -> None:
        """All are judged before any is told, so that a fire has one alert, with its spot fires in it."""
        spots = SpotFires(self.settings, self.fires)
        doubts = {
            each.fire: self._confirm(each) for each in seen_fires if each.fire.status is Status.UNCONFIRMED
        }
        # Only now, since one pass can show a whole afternoon's burning.
        for fire in (each for each in doubts if each.status is Status.ACTIVE):
            fire.fires_a_day = self.seasons.fires_a_day(
                fire.spot.longitude, fire.spot.latitude, fire.first_seen
            )
        judged = [(each, self._judge(each, spots, doubts.get(each.fire, ""))) for each in seen_fires]
        for linked, found in judged:
            fire = linked.fire
            if found and not self._tell(*found):
                self.writer.suppress(fire, linked.seen.look.time, *_why_no_alert(linked))
            self.fires.save(fire)
            spots.parents.pop(fire.id, None)
        for parent in spots.parents.values():
            self._tell(describe(parent), "")
            self.fires.save(parent)

    def apply_reports(self, fire: Fire) -> None:
        """For a fire that no look has changed, when the agencies' lists have."""
        before = fire.incident, fire.in_burn, fire.incidents_checked
        if fire.source is Source.WILDFIRE:
            self.matcher.match(fire)
        fire.incidents_checked = self.matcher.incidents.covers(fire.spot.longitude, fire.spot.latitude)
        if (fire.incident, fire.in_burn) != before[:2]:
            incident = self.matcher.incidents.get(fire.incident["id"]) if fire.incident else None
            self._tell(self._assess(fire), "", incident.reported_at if incident else 0.0)
        if (fire.incident, fire.in_burn, fire.incidents_checked) != before:
            self.fires.save(fire)

    def _confirm(self, linked: SeenFire) -> str:
        """Says why it is believed, or why not yet."""
        fire = linked.fire
        believed, why = confirm(fire, linked.seen.look, self.settings.policy)
        if believed:
            fire.status = Status.ACTIVE
            if fire.source is not Source.WILDFIRE:
                return classification.first_why(fire)
            self.seasons.note_start(fire.spot.longitude, fire.spot.latitude, fire.first_seen)
        return why

    def _judge(self, linked: SeenFire, spots: SpotFires, why: str) -> tuple[Situation, str] | None:
        """The situation of a fire that can have an alert, with the words for a first one or a new source."""
        fire, seen, now = linked.fire, linked.seen, None
        why = self._classify(fire, seen) or why
        if fire.status is Status.UNCONFIRMED:
            self.writer.suppress(fire, seen.look.time, SuppressReason.UNCONFIRMED, why)
        elif fire.status is Status.INACTIVE:
            self.writer.suppress(fire, seen.look.time, *_why_no_alert(linked))
        else:
            now = self._assess(fire)
            if fire.source is Source.WILDFIRE and fire.announced:
                spots.note_patches(linked)
            elif fire.source is Source.WILDFIRE and (as_spot := spots.assign_parent(linked)):
                self.writer.suppress(fire, seen.look.time, SuppressReason.SPOT_FIRE, as_spot)
                now = None
        if now and not fire.has_flamed and now.peak.mw >= FLAMES_MW:
            fire.has_flamed = True
            self.neighbourhoods.note(BURNS, seen.spot.longitude, seen.spot.latitude, now.peak.time)
        renew_claim(fire, seen, self.settings)
        return (now, why or "heat that was taken for a spot fire is a fire of its own") if now else None

    def _classify(self, fire: Fire, seen: Sighting) -> str | None:
        """Says why, if its source changes."""
        if fire.source is Source.STATIC:
            if fire.usual_mw is None or fire.history.count == 1:
                fire.usual_mw = classification.usual_power_mw(fire, seen)
            if len(fire.history.looks) > _STATIC_LOOKS:
                fire.history.thin(_STATIC_LOOKS * 3 // 4)
        is_first_doubt = fire.status is Status.UNCONFIRMED and not seen.touches
        if is_first_doubt or seen.look.time < fire.last_seen - DAY_S:
            return None
        found = classification.reconsider(fire, seen, fire.usual_mw, self.sites, self.settings.static)
        if not found or found.source is fire.source:
            fire.basis = found.basis if found else fire.basis
            return None
        if fire.announced and fire.source is Source.WILDFIRE:
            # The fire topics will carry no more of it, so their readers are told why.
            self.writer.close(fire, Reason.RECLASSIFIED, found.why, seen.look, new_source=found.source.value)
        classification.apply(found, fire, seen)
        return found.why

    def _assess(self, fire: Fire) -> Situation:
        if fire.source is Source.WILDFIRE:
            self.matcher.match(fire)
        now = describe(fire)
        fire.episode = fire.episode.counted(now.looks[0].time)
        fire.watched = self.scanners.watch(fire.spot.longitude, fire.spot.latitude, fire.last_seen)
        was_run, fire.run_of = fire.run_of, None
        fire.priority, _, fire.dangerous = judge(now)
        is_unwoken = fire.dangerous and fire.told.woke_at < fire.episode.started_at
        if is_unwoken and (neighbour := running_neighbour(fire, now.peak.mw, self.fires)):
            fire.run_of, fire.run_of_name, fire.dangerous = neighbour.id, neighbour.name, False
            if not was_run:  # it counts as a spot fire, so that a dismissal of the neighbour does not hide it
                neighbour.spot_fires += 1
                neighbour.told.spot_fires += 1
                self.fires.save(neighbour)
        return now

    def _tell(self, now: Situation, why: str, reported_at: float = 0.0) -> bool:
        fire = now.fire
        if not fire.announced:
            fire.incidents_checked = self.matcher.incidents.covers(fire.spot.longitude, fire.spot.latitude)
        if fire.name is None:
            assign_name(fire, self.fires.is_named)
        return self.writer.tell(now, self.settings.policy, why, reported_at)


def _why_no_alert(linked: SeenFire) -> tuple[SuppressReason, str]:
    if not linked.is_new_look:
        return SuppressReason.DUPLICATE, "this look had been counted already"
    if linked.fire.source is Source.STATIC:
        return SuppressReason.STATIC, "seen again at a static site"
    if linked.seen.look.time < linked.fire.last_seen:
        return (
            SuppressReason.LATE,
            "it arrived after a later look, and changes nothing that is worth an update",
        )
    return SuppressReason.NO_CHANGE, "seen again, without enough growth or rise in power for an update"
