import json
from dataclasses import replace

import pytest

from alerts.formats.settings import FormatSettings
from alerts.formats.text import description, headline
from tests.alerts.delivery.rig import make_alert

KINCADE = {
    "priority": "high",
    "name": "Kincade Fire",
    "setting": "wildland",
    "area_km2": 310.0,
    "nearest_town": {"name": "Windsor", "distance_km": 0.9, "bearing_deg": 180},
}


@pytest.mark.parametrize(
    ("kind", "reason", "details", "expected"),
    [
        ("new", "first_detection", {}, "New wildfire, high priority: 0.9 km N of Windsor"),
        (
            "new",
            "confirmed",
            {"setting": "urban", "priority": "low"},
            "Heat in a built-up area, low priority: ",
        ),
        ("update", "grew", {}, "Kincade Fire has grown, high priority: "),
        (
            "update",
            "spot_fire",
            {"spot_fires": 3},
            "Kincade Fire has 3 spot fires, high priority: 21 km NNE",
        ),
        (
            "new",
            "entered_region",
            {"original_kind": "update"},
            "Wildfire of up to 310 km2, high priority: 21 km NNE",
        ),
        ("merged", "merged", {"merged_names": ["Geyser Fire"]}, "Kincade Fire merged with Geyser Fire, "),
        ("inactive", "not_seen", {}, "Kincade Fire no longer seen: "),
    ],
)
def test_headline_says_what_how_urgent_and_where(kind, reason, details, expected):
    assert headline(make_alert(kind=kind, reason=reason, details=KINCADE | details)).startswith(expected)


def test_home_and_miles():
    # A tenth of a degree of latitude is 11.1 km, or 6.9 miles; a square kilometre is 247 acres.
    settings = FormatSettings(units="imperial", home={"longitude": -122.693, "latitude": 38.612})
    why = {"why": "its area grew from 100.0 to 310.0 km2", "incidents_checked": True}
    alert = make_alert(kind="update", details=KINCADE | why)
    assert headline(alert, settings) == "Kincade Fire has grown, high priority: 6.9 mi N of home [Sonoma]"
    text = description(alert, settings)
    for fact in ("0.6 mi N of Windsor", "13 mi NNE", "from 25,000 to 77,000 acres", "No agency has reported"):
        assert fact in text
    assert "km" not in text


async def test_only_a_wake_up_gets_a_phones_highest_urgency_unless_the_url_sets_it(rig):
    ntfy, gotify, fixed = receivers = [await rig.receiver() for _ in range(3)]
    for receiver in receivers:
        receiver.answer = lambda _: 200
    await rig.start(
        {"name": "ntfy", "url": f"ntfy://127.0.0.1:{ntfy.port}/fires?mode=private"},
        {"name": "gotify", "url": f"gotify://127.0.0.1:{gotify.port}/token"},
        {"name": "fixed", "url": f"gotify://127.0.0.1:{fixed.port}/token?priority=emergency"},
    )
    await rig.issue(
        *(make_alert(f"f-{n}", details={"priority": p}) for n, p in enumerate(["high", "low", None])),
        make_alert("f-0", "update", details={"priority": "high", "wake": False}),
    )
    assert [taken.headers.get("X-Priority") for taken in ntfy.taken] == ["max", "low", None, None]
    assert [json.loads(taken.body)["priority"] for taken in gotify.taken] == [8, 3, 5, 5]
    assert [json.loads(taken.body)["priority"] for taken in fixed.taken] == [10] * 4


def test_a_running_fires_report_gives_its_edge_its_run_and_a_spot_fire_in_the_readers_units():
    place = {"longitude": -122.8, "latitude": 38.6, "place": "8 km N of Windsor, California"}
    details = {
        "name": "Kincade",
        "leading_edge": {**place, "distance_km": 16.1, "bearing_deg": 225, "advance_km": 3.2},
        "spot_fire": {**place, "place": None, "frp_mw": 61.0, "pixels": 1},
    }
    alert = make_alert(kind="update", reason="running", details=details)
    lines = description(alert, FormatSettings(units="imperial")).splitlines()
    assert headline(alert).startswith("Kincade is still running")
    assert lines[:2] == [
        "Leading edge: 5.0 mi N of Windsor, California (38.6000, -122.8000), 10 mi SW of where it was first"
        " seen; it has advanced 2.0 mi in 3 hours",
        "Spot fire: 38.6000, -122.8000, 61 MW",
    ]
    assert headline(replace(alert, frp_mw=8.0)).startswith("Kincade has weakened")
