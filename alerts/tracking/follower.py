"""Follows one overpass's sightings to their fires: birth, growth, merging and their alerts."""

from collections.abc import Iterable
from dataclasses import dataclass, field

import numpy as np
import shapely

from alerts.alert import Kind
from alerts.incidents.index import IncidentIndex
from alerts.regions.index import Regions
from alerts.tracking import policy
from alerts.tracking.announcer import Announcer
from alerts.tracking.fire.ground import BURNING_S, XYZ
from alerts.tracking.fire.history import Look
from alerts.tracking.fire.index import FireIndex
from alerts.tracking.fire.neighbourhood import BURNS, Neighbourhoods
from alerts.tracking.fire.record import Fire
from alerts.tracking.fire.retired import RetiredFires
from alerts.tracking.judging import classification
from alerts.tracking.judging.priority import FLAMES_MW
from alerts.tracking.judging.sites import Sites
from alerts.tracking.linking import births, claims
from alerts.tracking.linking.links import may_merge
from alerts.tracking.linking.pixels import Pixels
from alerts.tracking.linking.sighting import Sighting, Touch
from alerts.tracking.linking.spot_fires import SpotFires
from alerts.tracking.policy import Held, Reason, Send
from alerts.tracking.ranking import Ranking
from alerts.tracking.settings import TrackingSettings
from processors.arrays import BoolArray
from processors.detections import Source
from processors.geometry.sun import sun_elevation_deg
from processors.times import HOUR_S

_STATIC_LOOKS = 16
_FALSE_LOOKS = 3
_LONGEST_DELAY_S = 6 * HOUR_S  # by which one feed usually trails another


@dataclass
class Follower:
    settings: TrackingSettings
    fires: FireIndex
    past: RetiredFires
    sites: Sites
    regions: Regions
    announcer: Announcer
    pixels: Pixels
    at_night: BoolArray | None  # for each pixel; None leaves it to the sun's place
    scanned: bool
    neighbourhoods: Neighbourhoods = field(default_factory=lambda: Neighbourhoods({}))
    ranking: Ranking = field(default_factory=lambda: Ranking(IncidentIndex()))

    def __post_init__(self) -> None:
        self._spots = SpotFires(self.settings, self.fires, self.announcer)

    def follow(self, seen: Sighting) -> None:
        self.follow_all([seen])

    def follow_all(self, sightings: Iterable[Sighting]) -> None:
        for seen in sightings:
            self._follow(seen)
        self._spots.report()

    def _follow(self, seen: Sighting) -> None:
        time = seen.look.time
        fire, merged = self._fire_of(seen)
        if time < fire.last_seen and _misdated(fire, time, self.announcer.issued_at):
            fire.rewind(time)
            self.fires.keep(fire)
        late, quiet_s = time < fire.last_seen, time - fire.last_seen
        fire.woke_at = time if quiet_s > BURNING_S else fire.woke_at
        if fire.source is Source.STATIC and fire.usual_mw is None:
            fire.usual_mw = classification.usual_power_mw(fire, seen)
        look, is_new_look = self._record(fire, seen)
        if not (late or seen.seen_before) or not fire.announced:
            fire.spot = seen.spot
        verdict = None
        if is_new_look and not late and (seen.touches or fire.source is Source.STATIC):
            verdict = classification.reconsider(fire, seen, fire.usual_mw, self.sites, self.settings.static)
        if merged:
            self._merged(fire, merged, look, seen)
        if verdict and verdict.source is not fire.source:
            self._reclassify(fire, verdict, seen)
        elif not fire.announced:
            self._announce(fire, look, seen)
        elif not merged:
            self._update(fire, self._news(fire, look, seen, quiet_s, is_new_look=is_new_look), look, seen)
        if verdict and verdict.source is fire.source:
            fire.basis = verdict.basis
        self._settle(fire, seen, late=late)

    def _settle(self, fire: Fire, seen: Sighting, *, late: bool) -> None:
        if fire.source is Source.STATIC and len(fire.history.looks) > _STATIC_LOOKS:
            fire.history.thin(_STATIC_LOOKS * 3 // 4)
        if not fire.has_flamed and (seen.look.frp_mw or 0) >= FLAMES_MW and fire.announced:
            fire.has_flamed = True
            self.neighbourhoods.note(BURNS, seen.spot.longitude, seen.spot.latitude, seen.look.time)
        if not late:
            claims.renew_hold(fire, seen, self.settings)
            if (seen.detached or seen.rekindled) and fire.announced and fire.source is Source.WILDFIRE:
                self._spots.gather_patches(fire, seen)
        self.fires.save(fire)

    def _fire_of(self, seen: Sighting) -> tuple[Fire, list[Fire]]:
        """The fire that takes the sighting, with its ground extended, and the announced ones it took in."""
        at_site = seen.source is Source.STATIC
        touches = self._claimants(seen)
        if not touches:
            fire = births.born(seen, self.fires, self.past, self.neighbourhoods)
            if (
                seen.source is Source.STATIC
                and Source.STATIC in self.pixels.table["source"][seen.rows].tolist()
            ):
                fire.basis = classification.Basis.FLAGGED
            fire.beside_site = at_site and fire.source is Source.WILDFIRE
            return fire, []
        time = seen.look.time
        main, *others = sorted(touches, key=_seniority) if len(touches) > 1 else touches
        fire = main.fire
        for touch in touches:
            touch.fire.ground.touch(touch.rows, time)
        if len(seen.new_marks):
            fire.ground.extend(seen.new_marks, main.refined)
        merged = []
        for other in (touch.fire for touch in others):
            if may_merge(fire, time) and may_merge(other, time):
                merged += [other] if other.announced else []
                fire.absorb(other)
                self.fires.remove(other)
            else:
                other.last_seen = max(other.last_seen, time)
                self.fires.save(other)
        return fire, merged

    def _claimants(self, seen: Sighting) -> list[Touch]:
        touches = [touch for touch in seen.touches if touch.held]
        if not touches:
            # Embers lie in several patches, so an earlier sighting may have changed their fire's marks.
            cold = (touch.fire for touch in seen.touches if touch.fire.id in self.fires)
            latest = sorted(cold, key=lambda fire: (fire.last_seen, fire.id))[-1:]
            touches = [Touch(f, f.ground.rows_under(seen.marks[:, XYZ]), None, False) for f in latest]
        kept = []
        for touch in touches:
            if claims.claims(touch, seen):
                kept.append(touch)
            elif touch.held:
                claims.yield_ground(touch.fire)
                self.fires.keep(touch.fire)
        if seen.touches and not kept:
            seen.touches, seen.detached, seen.source = [], [], Source.WILDFIRE
        return kept

    def _record(self, fire: Fire, seen: Sighting) -> tuple[Look, bool]:
        """The look as it now stands in the fire's history, and whether it is a new one."""
        history, time = fire.history, seen.look.time
        look = history.find(time, seen.look.satellite, seen.look.sensor)
        is_new_look = look is None and time > history.thinned_until
        if look:
            history.revise(look, seen.look, seen.repeated)
        elif is_new_look:
            history.add(look := seen.look.copy())
            fire.persistence.add(time, seen.spot.longitude, *seen.power_mw)
            fire.persistence.at_night = fire.persistence.at_night or self._is_night(seen)
        if time >= fire.last_seen:
            fire.last_seen = time
            if is_new_look:
                fire.clear_looks, fire.scanned = 0, self.scanned
        elif time < fire.first_seen:
            fire.first_seen = time
        if seen.volcano and not fire.volcano_active:
            fire.volcano, fire.volcano_active = seen.volcano, seen.volcano_active
        if seen.look.frp_mw is not None:
            # A sensor's first measurement is no rise: it is what later ones are compared with.
            fire.told.peak_mw.setdefault(seen.look.sensor, seen.look.frp_mw)
        if self.regions.names and (is_new_look or len(seen.new_marks)):
            self._locate(fire, seen)
        return look or seen.look, is_new_look

    def _is_night(self, seen: Sighting) -> bool:
        if self.at_night is not None:
            return bool(self.at_night[seen.rows[0]])
        return sun_elevation_deg(seen.look.time, seen.spot.longitude, seen.spot.latitude) < 0

    def _locate(self, fire: Fire, seen: Sighting) -> None:
        if len(seen.rows) == 1:
            found = self.regions.at(seen.spot.longitude, seen.spot.latitude)
        else:
            longitude, latitude = (self.pixels.table[name][seen.rows] for name in ("longitude", "latitude"))
            found = self.regions.touching(shapely.multipoints(np.column_stack([longitude, latitude])))
        fire.regions = sorted({*fire.regions, *found})

    def _merged(self, fire: Fire, merged: list[Fire], look: Look, seen: Sighting) -> None:
        ids, names = [other.id for other in merged], [other.name for other in merged]
        known_as = (f"{other.name} ({other.id})" if other.name else other.id for other in merged)
        send = Send(Kind.MERGED, Reason.MERGED, f"its heat now joins that of {'; '.join(known_as)}")
        self.ranking.inherit(fire, merged)
        changes = self._changes(fire, look, seen, reword=True)
        if not (fire.told.paged or self.announcer.stale):
            self._act(fire, policy.overdue(fire, stale=False) or policy.DUPLICATE, seen)
            changes = []
        self.announcer.send(fire, send, seen, merged_ids=ids, merged_names=names)
        for change in changes:
            self.announcer.send(fire, change, seen)

    def _news(
        self, fire: Fire, look: Look, seen: Sighting, quiet_s: float, *, is_new_look: bool
    ) -> Send | Held:
        late = quiet_s < 0
        if not is_new_look and (late or seen.seen_before or not len(seen.new_marks)):
            # A later download can still add a pixel across a border.
            entered = set(fire.regions) - set(fire.told.regions)
            return (entered and policy.overdue(fire, self.announcer.stale)) or policy.DUPLICATE
        if overdue := policy.overdue(fire, self.announcer.stale):
            return overdue
        if late:
            return policy.LATE
        return policy.waking(fire, quiet_s, rekindled=False) or policy.update(
            fire, look, self.settings.policy
        )

    def _update(self, fire: Fire, news: Send | Held, look: Look, seen: Sighting) -> None:
        """The priority is renewed first, so that the other news bears it too."""
        if isinstance(news, Held):
            self.announcer.hold(fire, seen.look.time, news)
        changes = self._changes(fire, look, seen, reword=isinstance(news, Send))
        if isinstance(news, Send) and news.kind is Kind.NEW:
            changes = []
        for change in changes:
            self.announcer.send(fire, change, seen)
        if isinstance(news, Send):
            fire.spot = seen.spot
            risen = any(change.reason is Reason.ESCALATED for change in changes)
            self.announcer.send(fire, news, seen, **({"after_rise": True} if risen else {}))

    def _changes(self, fire: Fire, look: Look, seen: Sighting, *, reword: bool) -> list[Send]:
        # A single look ahead of this one may be misdated, and then this one is the fire's present.
        looks = fire.history.looks
        outdated = fire.last_seen - look.time > _LONGEST_DELAY_S and not (
            len(looks) > 2 and looks[-2] is look
        )
        if outdated and not reword:
            return []
        changes = self.ranking.renew(fire, look, seen, reword=reword)
        if fire.told.rise_missed and not (look.time < fire.last_seen or self.announcer.stale):
            fire.told.rise_missed = False
            return changes or [Send(Kind.UPDATE, Reason.ESCALATED, "its rise was too old to page anybody")]
        return changes

    def _act(self, fire: Fire, decision: Send | Held, seen: Sighting) -> None:
        if isinstance(decision, Held):
            self.announcer.hold(fire, seen.look.time, decision)
        else:
            fire.spot = seen.spot
            self.announcer.send(fire, decision, seen)

    def _announce(self, fire: Fire, look: Look, seen: Sighting) -> None:
        decision = policy.announcement(
            fire,
            look,
            self.settings.policy,
            suspect=seen.suspect,
            unscreened=seen.unscreened,
            view_zenith_deg=seen.view_zenith_deg,
        )
        if isinstance(decision, Send) and fire.source is Source.WILDFIRE:
            if verdict := classification.reconsider(fire, seen, None, self.sites, self.settings.static):
                self._reclassify(fire, verdict, seen)
                return
            decision = self._spots.consider(fire, look, seen, decision)
        elif isinstance(decision, Send):
            decision = decision._replace(why=classification.first_why(fire))
        if isinstance(decision, Send):
            self.ranking.renew(fire, look, seen)
        self._act(fire, decision, seen)

    def _reclassify(self, fire: Fire, verdict: classification.Classification, seen: Sighting) -> None:
        if fire.announced and fire.source is Source.WILDFIRE:
            # The fire topics will carry no more of it, so their readers are told why.
            self.announcer.close(
                fire, Reason.RECLASSIFIED, verdict.why, seen.look, new_source=verdict.source.value
            )
        news = not fire.announced or verdict.source is Source.WILDFIRE
        reason = Reason.RECLASSIFIED if fire.announced else Reason.FIRST_DETECTION
        classification.apply(verdict, fire, seen)
        self.ranking.renew(fire, seen.look, seen)
        self.announcer.send(fire, Send(Kind.NEW if news else Kind.UPDATE, reason, verdict.why), seen)


def _seniority(touch: Touch) -> tuple[bool, bool, float, str]:
    """In a merge, the id that people have known longest lives on."""
    fire = touch.fire
    return not fire.told.paged, not fire.announced, fire.first_seen, fire.id


def _misdated(fire: Fire, time: float, now: float) -> bool:
    """Whether the few looks that are hours ahead of this one are false.

    They are if they lie in the future, or if others keep coming in order behind them.
    """
    ahead = [look.time for look in fire.history.looks[-_FALSE_LOOKS - 1 :] if look.time > time]
    in_order, fire.late_at = 0 < time - fire.late_at <= _LONGEST_DELAY_S * 3, time
    if not 0 < len(ahead) <= _FALSE_LOOKS or ahead[0] - time <= _LONGEST_DELAY_S:
        return False
    return in_order or time <= now < ahead[0]
