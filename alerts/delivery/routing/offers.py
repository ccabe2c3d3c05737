"""What a fire's record says beyond its alerts: the looks that sent none, and where its heat is."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import cached_property
from hashlib import blake2b
from typing import Any

from alerts.alert import Alert, Kind
from alerts.places import Places
from alerts.storage.store import Store
from alerts.tracking.fire.record import FIRE_PREFIX, Fire
from alerts.tracking.views.features import fire_properties, fire_story, latest_heat
from processors.arrays import FloatArray
from processors.detections import Source
from processors.times import parse_time

_SHARED = (
    *("first_seen", "last_seen", "area_km2", "spread_bearing_deg", "spread_km_h", "satellites", "volcano"),
    *(
        "priority",
        "priority_why",
        "name",
        "land_cover",
        "setting",
        "nearest_town",
        "incident",
        "incidents_checked",
    ),
)


class FireNow:
    def __init__(self, record: bytes) -> None:
        self._fire = Fire.from_record(record)
        self.properties = fire_properties(self._fire)

    @staticmethod
    def read(store: Store, fire_id: str) -> FireNow | None:
        record = store.record(FIRE_PREFIX + fire_id)
        return FireNow(record) if record else None

    @cached_property
    def heat(self) -> FloatArray:
        """Longitudes and latitudes, in the latest look."""
        return latest_heat(self._fire)

    @property
    def last_seen(self) -> float:
        return parse_time(self.properties["last_seen"])

    def as_alerts(self, last_logged: Alert, since: float, now: float) -> list[Alert]:
        """The latest look, then each earlier one that was stronger or surer than all after it.

        Several looks can come between two readings, and the fire must not slip through between them.
        """
        return [self._alert(look, last_logged, now) for look in self._best_looks(since)]

    def _best_looks(self, since: float) -> Iterator[Mapping[str, Any]]:
        later: list[tuple[float, float]] = []
        for look in reversed(fire_story(self._fire)["history"]):
            if parse_time(look["observed_at"]) < since:
                return
            power, sure = (float("inf") if look[n] is None else look[n] for n in ("frp_mw", "confidence"))
            if not any(power <= other_power and sure <= other_sure for other_power, other_sure in later):
                later.append((power, sure))
                yield look

    def _alert(self, look: Mapping[str, Any], last_logged: Alert, now: float) -> Alert:
        facts = self.properties
        name = f"{last_logged.fire_id}|{look['observed_at']}|{look['satellite']}|{look['sensor']}"
        return replace(
            last_logged,
            id=f"a-{blake2b(name.encode(errors='replace'), digest_size=8).hexdigest()}",
            longitude=facts["longitude"],
            latitude=facts["latitude"],
            kind=Kind.UPDATE,
            source=Source(facts["source"]),
            observed_at=parse_time(look["observed_at"]),
            issued_at=now,
            satellite=look["satellite"],
            sensor=look["sensor"],
            confidence=look["confidence"],
            frp_mw=look["frp_mw"],
            pixels=look["pixels"],
            location_error_km=facts.get("location_error_km", last_logged.location_error_km),
            place=self._place,
            stale=False,
            details={name: facts[name] for name in _SHARED if name in facts} | {"follows": last_logged.id},
        )

    @cached_property
    def _place(self) -> str | None:
        return Places().describe(self.properties["longitude"], self.properties["latitude"])


def moved(alert: Alert, point: tuple[float, float]) -> Alert:
    """Pointing at another part of its fire. The nearest town, which may be at the far end, is left out."""
    details = {**alert.details, "nearest_town": None}
    return replace(
        alert, longitude=point[0], latitude=point[1], place=Places().describe(*point), details=details
    )
