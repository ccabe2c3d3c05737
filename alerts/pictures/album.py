"""The evidence of the latest alerts, and the cut-outs of the latest scans, as records of bounded number."""

import logging
from collections.abc import Sequence
from dataclasses import replace

from alerts.alert import Alert, Priority
from alerts.pictures.evidence import Exhibit, Seen
from alerts.storage.ledger import with_room_made
from alerts.storage.records import Changes
from alerts.storage.store import AlertFilter, Store, StoreError
from processors.overpass import Overpass
from processors.times import format_time

# Both are written with the tracker's own changes, and sort by time.
PICTURES = "tracker/picture/"
SCANS = "tracker/scan/"

MOST_PICTURES = 5000  # of at most 4 kB
MOST_SCANS = 72  # of at most 145 kB
LOOP_SCANS = 12
_MOST_A_STEP = 1000  # so that a file of the whole planet's hotspots is not held up
_EARLIER_ALERTS = 20

log = logging.getLogger(__name__)


def pictures_noted(store: Store, looks: Sequence[tuple[Overpass, Sequence[Alert]]]) -> Changes:
    """Takes each overpass of a step with the alerts that it gave. Nothing is drawn here."""
    try:
        scans = {_scan_key(overpass): overpass for overpass, _ in looks if overpass.cutouts}
        kept = {key: _whole(scans[key]).to_record() for key in sorted(scans)[-MOST_SCANS:]}
        pictures = _pictures(looks)
        return with_room_made(store, SCANS, kept, MOST_SCANS) | with_room_made(
            store, PICTURES, pictures, MOST_PICTURES, lambda first: PICTURES + format_time(first.issued_at)
        )
    except StoreError:
        raise
    except Exception:  # the alerts matter more
        log.exception("no pictures could be kept of %s", looks[0][0].id)
        return {}


def evidence_of(store: Store, alert: Alert) -> Exhibit | None:
    """Of the look that brought the alert. If no heat did, of the fire's last alert that has any."""
    if record := store.record(_picture_key(alert)):
        return Exhibit.from_record(record)
    scans = recent_scans(store, alert)
    if own := next((scan for scan in scans if abs(scan.observed_at - alert.observed_at) < 1), None):
        return own
    logged = store.alert(alert.details.get("follows", alert.id))
    fire = AlertFilter(fire_id=alert.fire_id)
    earlier = store.latest_alerts(fire, _EARLIER_ALERTS, logged.position + 1) if logged else []
    records = (store.record(_picture_key(entry.alert)) for entry in reversed(earlier))
    return next((Exhibit.from_record(record) for record in records if record), None)


def recent_scans(store: Store, alert: Alert) -> list[Exhibit]:
    """The last that found heat around the alert's point, oldest first, and all from one satellite."""
    place = alert.longitude, alert.latitude
    found = [
        replace(scan, longitude=place[0], latitude=place[1], cutouts=cutout)
        for scan in map(Exhibit.from_record, store.records(SCANS).values())
        if (cutout := scan.cutouts and scan.cutouts.around(*place))
    ]
    own = [scan for scan in found if scan.satellite == alert.satellite]
    return (own or [scan for scan in found if scan.satellite == found[-1].satellite])[-LOOP_SCANS:]


def _pictures(looks: Sequence[tuple[Overpass, Sequence[Alert]]]) -> dict[str, bytes]:
    # A late look's alert has the latest look's figures, but it is the late look that shows why it was sent.
    wanted = [(alert, at) for at, (_, alerts) in enumerate(looks) for alert in alerts if alert.pixels]
    wanted.sort(key=lambda pair: (pair[0].stale, pair[0].details.get("priority") != Priority.HIGH))
    del wanted[_MOST_A_STEP:]
    seen = {at: Seen(looks[at][0]) for at in {at for _, at in wanted}}
    return {
        _picture_key(alert): evidence.to_record()
        for alert, at in wanted
        if (evidence := seen[at].at(alert.longitude, alert.latitude))
    }


def _whole(overpass: Overpass) -> Exhibit:
    return Exhibit(float(overpass.observed_at), overpass.satellite, overpass.sensor, 0, 0, overpass.cutouts)


def _picture_key(alert: Alert) -> str:
    return f"{PICTURES}{format_time(alert.issued_at)}/{alert.id}"


def _scan_key(overpass: Overpass) -> str:
    return f"{SCANS}{overpass.observed_at:012.0f}/{overpass.id}"
