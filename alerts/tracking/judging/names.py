"""What a fire is called until an agency or an officer names it."""

from collections.abc import Callable
from itertools import count

from alerts.places import town_for_name
from alerts.tracking.fire.land import Setting
from alerts.tracking.fire.record import Fire
from alerts.tracking.judging.situation import setting
from processors.detections import Source


def assign_name(fire: Fire, is_taken: Callable[[str, float], bool]) -> None:
    """Call it once: people who have passed a name on must find the fire by it."""
    if fire.source is Source.VOLCANO and fire.volcano:
        fire.name = fire.volcano
        return
    noun = "Fire" if setting(fire) in (Setting.WILDLAND, Setting.CROPLAND) else "Heat"
    town = town_for_name(fire.ground.patches_since(fire.first_seen - 1))
    longitude, latitude = fire.spot.longitude, fire.spot.latitude
    position = f"{abs(latitude):.2f} {'NS'[latitude < 0]}, {abs(longitude):.2f} {'EW'[longitude < 0]}"
    place = f"near {town}" if town else f"at {position}"
    names = (f"{noun} {number} {place}" if number > 1 else f"{noun} {place}" for number in count(1))
    fire.name = next(name for name in names if not is_taken(name, fire.last_seen))
