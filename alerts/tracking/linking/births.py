"""A new fire, with what is remembered of earlier heat at its place."""

import math

from alerts.tracking.fire.episodes import Episode
from alerts.tracking.fire.ground import AREA, FIRST, SIZE, Ground
from alerts.tracking.fire.history import FireHistory
from alerts.tracking.fire.index import FireIndex
from alerts.tracking.fire.land import Setting, setting_of
from alerts.tracking.fire.origin import Origin
from alerts.tracking.fire.record import Fire, derive_id
from alerts.tracking.fire.retired import GLINTS_RECUR_S, RetiredFires, leaves_trace, trace_of
from alerts.tracking.judging.classification import WORKS_KM, Basis, first_basis, joins_works
from alerts.tracking.linking.sighting import Sighting
from processors.detections import Source


def born(seen: Sighting, fires: FireIndex, past: RetiredFires, origin: Origin) -> Fire:
    time, spot = seen.look.time, seen.spot
    fire_id = derive_id("f", 12, seen.look.satellite, round(time), spot.longitude, spot.latitude)
    while fire_id in fires:
        fire_id = derive_id("f", 12, fire_id)
    marks = (seen.marks if len(seen.marks) else seen.new_marks).copy()
    marks[:, AREA], marks[:, FIRST:] = marks[:, SIZE] ** 2, 0
    fire = Fire(
        id=fire_id,
        source=seen.source,
        ground=Ground(time, marks),
        first_seen=time,
        last_seen=time,
        spot=spot,
        basis=first_basis(seen.source),
        history=FireHistory(longitude=spot.longitude),
        episode=Episode.starting(1, time),
        origin=origin,
    )
    if fire.source is Source.WILDFIRE:
        _inherit(fire, fires, past)
        bare = setting_of(fire.origin.land_cover) is Setting.BARREN
        if bare and joins_works(fire, seen, fires.around(fire.ground.middle, WORKS_KM, time)):
            fire.source, fire.basis = Source.STATIC, Basis.RECURRING
    return fire


def _inherit(fire: Fire, fires: FireIndex, past: RetiredFires) -> None:
    """Heat that keeps coming back to one place may turn out to be a works, or a roof that glints."""
    middle, km, time, seen = fire.ground.middle, 2 * fire.spot.error_km, fire.first_seen, fire.persistence
    trace = past.take_trace(middle, km, time)
    lapsed = [
        other
        for other in (fires.on_record(middle, km) if fire.origin.days_with_starts[1] else ())
        if other.last_seen < time and math.dist(middle, other.ground.middle) <= km and leaves_trace(other)
    ]
    if lapsed:
        trace = trace_of(max(lapsed, key=lambda other: other.last_seen))
    if trace and trace.fires:
        seen.earlier_fires, seen.earlier_days, seen.earlier_since = trace.fires, trace.days, trace.since
    if trace and time - trace.until <= GLINTS_RECUR_S:
        seen.glints = trace.glints
