"""Which fire matters. Its power is held against a bar, which its surroundings raise or lower."""

from alerts.alert import Priority
from alerts.tracking.fire.history import Look, is_geostationary
from alerts.tracking.fire.land import Setting
from alerts.tracking.fire.neighbourhood import BURNS
from alerts.tracking.fire.record import Fire
from alerts.tracking.judging.confirmation import in_low_sun, most_scans
from alerts.tracking.linking.sighting import Sighting
from alerts.tracking.views.features import setting, town_at_risk
from processors.detections import Source
from processors.times import HOUR_S

FLAMES_MW = 50.0
"""The plain bar. It is 18 kg of fuel a second: a running front some hundred metres long, and no pile."""

_BARS = {
    Setting.CROPLAND: (2.0, "on cropland, where stubble is burnt"),
    Setting.INDUSTRIAL: (5.0, "at an industrial site"),
    Setting.BARREN: (10.0, "on bare ground"),
}
_HIGHEST_FOR_BURNING = 10.0  # times the bar: few tended burns give 500 MW
_BUSY_DAYS = 3
TOWN_EDGE_KM = 2.0  # from its point, which is its middle
_LASTING_SHARE = 0.6  # of the bar, for heat that has lasted and that unlike sensors agree on
_MEDIUM_SHARE = 0.4
_CONFLAGRATION_MW = 500.0
_SCANS = 3  # a tended burn flares and dies down within minutes, and so does a glint
_WIDE_KM2 = 2.0
_FINE_KM = 1.5  # coarser pixels show blur, not width


def assess(fire: Fire, look: Look, seen: Sighting | None, before: Priority | None) -> tuple[Priority, str]:
    """With the reason in a sentence, which is left empty unless the priority is above `before`."""
    if fire.source is Source.STATIC:
        return Priority.LOW, "It is a static source, such as a flare or a works."
    if fire.source is Source.VOLCANO:
        return Priority.MEDIUM, "It is a volcano's heat, which can light what grows around it."
    if seen and seen.steady:
        return Priority.LOW, "Faint heat that is not changing from scan to scan."
    mw, kind = max(fire.history.peak_mw.values(), default=0.0), setting(fire)
    factor, ground = _BARS.get(kind, (1.0, "")) if kind else (1.0, "")
    bar_mw = FLAMES_MW * factor * min(max(fire.days_with_burns, 1), _HIGHEST_FOR_BURNING)
    wide = _has_spread(fire) and kind is not Setting.BARREN
    if mw >= bar_mw / 2 and (sign := _danger(fire, look, seen, mw, bar_mw)):
        return Priority.HIGH, f"{_power(fire, look, mw)}, {sign}."
    if wide and fire.days_with_burns < _BUSY_DAYS:
        return (
            Priority.HIGH,
            f"It has spread over {fire.ground.sure_km2:.0f} km2 or more, and burns by night.",
        )
    # Without a power there is nothing to call it small by.
    worth_a_look = wide or mw >= _MEDIUM_SHARE * bar_mw or not fire.history.peak_mw
    priority = Priority.MEDIUM if worth_a_look else Priority.LOW
    if before is not None and priority.rank <= before.rank:
        return priority, ""
    return priority, f"{_power(fire, look, mw)}{_comfort(fire, mw, bar_mw, ground)}."


def _has_spread(fire: Fire) -> bool:
    ground = fire.ground
    return fire.persistence.overnight and ground.sure_km2 >= _WIDE_KM2 and ground.pixel_km <= _FINE_KM


def _danger(fire: Fire, look: Look, seen: Sighting | None, mw: float, bar_mw: float) -> str | None:
    """What makes it a fire to wake somebody for, if anything does."""
    history = fire.history
    if not (how := _established(fire, look, seen)):
        return None
    unlike = len(history.peak_mw) > 1 and len(history.satellites) > 2
    lasting = unlike and look.time - fire.first_seen >= HOUR_S and mw >= _LASTING_SHARE * bar_mw
    town = town_at_risk(fire)
    if town and town.distance_km <= TOWN_EDGE_KM:
        where = f"{town.distance_km:.1f} km from" if town.distance_km else "reaching"
        return f"{how}, {where} {town.name}"
    if mw >= bar_mw:
        return how
    return f"seen for over an hour, by {len(history.satellites)} satellites" if lasting else None


def _established(fire: Fire, look: Look, seen: Sighting | None) -> str | None:
    """An orbiter's next look is hours away, so one is enough. Scans can be waited for."""
    history, barren = fire.history, setting(fire) is Setting.BARREN
    agreed = len(history.satellites) > 1
    by = f"seen by {len(history.satellites)} satellites" if agreed else f"seen by {look.satellite}"
    if barren and not agreed:
        return None  # a solar farm's glint, which has a direction, is far likelier there
    if not is_geostationary(look.sensor) or len(history.peak_mw) > 1:
        return by
    recent = [other for other in history.looks[-2 * _SCANS :] if look.time - other.time <= HOUR_S]
    scans = len(recent)
    zenith_deg = seen.view_zenith_deg if seen and seen.unscreened else 0.0
    doubted = barren or fire.days_with_doubts[0] > 0
    doubtful = doubted or fire.days_with_burns >= _BUSY_DAYS or in_low_sun(fire, look, zenith_deg)
    # Only a mirror rivals a conflagration, and our own detector has ruled those out.
    screened = seen is not None and not seen.unscreened
    mirror = doubted and not screened
    if (look.frp_mw or 0) >= _CONFLAGRATION_MW * (1 if screened else 2) and not mirror:
        return by
    enough = scans + agreed * (3 if doubtful else 1) >= (most_scans(recent) if doubtful else _SCANS)
    return f"{by} in {scans} scans" if enough else None


def _power(fire: Fire, look: Look, mw: float) -> str:
    if not fire.history.peak_mw:
        return "Heat of unknown power"
    first = next((each.frp_mw for each in fire.history.looks if each.sensor == look.sensor), None)
    amount = f"{mw:,.0f} MW" if mw >= 10 else f"{mw:.1f} MW"
    if look.frp_mw is not None and look.frp_mw < mw:
        return f"Up to {amount}"
    return f"{amount} and rising" if first and mw >= 2 * first else amount


def _comfort(fire: Fire, mw: float, bar_mw: float, ground: str) -> str:
    """Why it ranks no higher."""
    if mw >= bar_mw:
        return ", but not yet seen to last" + (f", {ground}" if ground else "")
    reasons = [f" {ground}"] if ground else []
    if fire.days_with_burns > 1:
        reasons.append(f", in a district with fires on {fire.days_with_burns} of the last {BURNS.days} days")
    if setting(fire) is Setting.URBAN:
        reasons.insert(0, " in a built-up area")
    return "".join(reasons) or (", which is a small fire so far" if fire.history.peak_mw else "")
