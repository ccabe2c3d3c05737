from urllib.parse import quote, urlsplit

import numpy as np
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st
from lxml import etree
from shapely.geometry import mapping

from alerts.formats.cap import render_cap
from alerts.formats.message import Message, Reference
from alerts.formats.outline import short_rings
from alerts.formats.settings import FormatSettings
from processors.detections import Source
from tests.alerts.delivery.rig import AWKWARD_NAMES, make_alert
from tests.alerts.formats.tracked import Tracked


def text(message, tag):
    return message.findtext(f".//{{*}}{tag}")


def referenced(message):
    return [reference.split(",") for reference in (text(message, "references") or "").split()]


def as_reference(message):
    return [text(message, tag) for tag in ("sender", "identifier", "sent")]


def polygons(message):
    rings = ([pair.split(",")[::-1] for pair in each.text.split()] for each in message.iter("{*}polygon"))
    return [shapely.Polygon(np.array(ring, float)) for ring in rings]


def test_first_message_is_an_alert_with_a_circle(valid_cap):
    message = valid_cap(render_cap(Message(make_alert(issued_at=1572206441.0)), FormatSettings()))
    expected = {
        "sent": "2019-10-27T20:00:41-00:00",
        "status": "Actual",
        "msgType": "Alert",
        "category": "Fire",
        "urgency": "Immediate",
        "circle": "38.71200,-122.69300 2.00",
        "references": None,
    }
    assert {tag: text(message, tag) for tag in expected} == expected


@given(
    st.sampled_from(["new", "update", "merged", "inactive"]),
    st.sampled_from(Source),
    st.none() | st.floats(0, 1),
    st.text(),
)
def test_any_alert_and_any_name_is_valid(valid_cap, kind, source, measure, name):
    alert = make_alert(
        kind=kind, source=source, confidence=measure, frp_mw=measure, place=name, regions=(name,)
    )
    assert text(valid_cap(render_cap(Message(alert), FormatSettings())), "identifier") == alert.id


async def test_updates_refer_to_all_that_the_subscriber_got(rig, valid_cap):
    receiver = await rig.receiver()
    await rig.start({"url": receiver.url, "format": "cap", "min_frp_mw": 50})
    await rig.issue(
        make_alert(frp_mw=5.0),
        *(make_alert(kind="update") for _ in range(2)),
        make_alert("f-2"),
        make_alert(kind="merged", details={"merged_ids": ["f-2", "f-3"]}),
        make_alert(kind="inactive"),
    )
    first, second, other, merger, end = messages = [valid_cap(request.body) for request in receiver.taken]
    assert [text(m, "msgType") for m in messages] == ["Alert", "Update", "Alert", "Update", "Update"]
    assert referenced(second) == [as_reference(first)]
    assert referenced(merger) == [as_reference(m) for m in (first, second, other)]
    assert referenced(end) == [as_reference(m) for m in (first, second, merger)]
    assert (text(merger, "urgency"), text(end, "urgency")) == ("Immediate", "Past")


@pytest.mark.parametrize(("longitude", "parts"), [(-122.7, 1), (179.99, 2)])
async def test_outline_is_sent_while_it_is_the_alerts_own(rig, valid_cap, longitude, parts):
    receiver, tracked = await rig.receiver(), Tracked(rig.store)
    await rig.start({"url": receiver.url, "format": "cap"})
    [first] = tracked.see([longitude], [38.7])
    await rig.dispatcher.drain()
    outline = polygons(valid_cap(receiver.taken[0].body))
    assert len(outline) == parts
    assert shapely.union_all(outline).contains(shapely.Point(longitude, 38.7))

    assert tracked.see([longitude] * 12, 38.7 + 0.018 * np.arange(12))
    later = valid_cap(await (await rig.api())("GET", f"/alerts/{first.id}.cap"))
    assert (polygons(later), text(later, "circle") is None) == ([], False)


@pytest.mark.parametrize("seed", [*range(8), 228])
def test_shortened_outline_cuts_nothing_off(seed):
    west, south = np.random.default_rng(seed).normal([[20], [60]], 0.1, (2, 150))
    fire = shapely.union_all(shapely.box(west, south, west + 0.02, south + 0.01))
    rings = short_rings(mapping(fire))
    assert 0 < sum(map(len, rings)) <= 100
    assert shapely.union_all([shapely.Polygon(ring) for ring in rings]).covers(fire)


@pytest.mark.parametrize("name", [*AWKWARD_NAMES, "Île/Nord"])
async def test_regions_feed_leads_to_cap_in_which_its_name_stays_text(rig, valid_cap, name):
    api = await rig.api()
    alerts = [make_alert(regions=(name,)), make_alert(kind="update", regions=(name,))]
    rig.store.commit({}, [*alerts, make_alert("f-2"), make_alert("f-3", regions=(name,), stale=True)])
    feed = etree.fromstring(await api("GET", f"/regions/{quote(name, safe='')}/feed.atom"))
    for element in (feed, *feed.findall("{*}entry")):  # what RFC 4287 requires of both
        assert all(
            element.findtext(f"{{http://www.w3.org/2005/Atom}}{tag}") for tag in ("id", "title", "updated")
        )
    links = feed.findall("{*}entry/{*}link[@type='application/cap+xml']")
    update, first = [valid_cap(await api("GET", urlsplit(link.get("href")).path)) for link in links]
    assert [text(first, "identifier"), text(update, "identifier")] == [alert.id for alert in alerts]
    assert referenced(update) == [as_reference(first)]
    assert first.findtext(".//{*}geocode/{*}value") == name.replace("\r", "")
    assert feed.find(".//{*}script") is None


async def test_feed_of_a_misspelt_region_is_an_error_and_not_an_empty_feed(rig):
    api = await rig.api()
    assert "did you mean Sonoma" in (await api("GET", "/regions/Sonomma/feed.atom", expect=404))["error"]
    assert b"<entry>" not in await api("GET", "/regions/all/feed.atom")


@pytest.mark.parametrize(
    ("ages_h", "named"), [((30, 20, 10, 1), ["a-20", "a-10", "a-1"]), ((50, 30), ["a-30"])]
)
def test_update_names_every_unexpired_message_or_else_the_last(valid_cap, ages_h, named):
    alert = make_alert(kind="update")
    earlier = tuple(Reference(f"a-{hours}", alert.issued_at - 3600 * hours) for hours in ages_h)
    message = valid_cap(render_cap(Message(alert, earlier), FormatSettings()))
    assert [identifier for _, identifier, _ in referenced(message)] == named


@pytest.mark.parametrize(
    ("priority", "scales"),
    [("high", ["Immediate", "Severe"]), ("medium", ["Expected", "Moderate"]), ("low", ["Future", "Minor"])],
)
def test_priority_and_the_operators_profile_are_in_the_message(valid_cap, priority, scales):
    settings = FormatSettings(
        cap_codes="IPAWSv1.0", cap_event_codes={"SAME": "FRW"}, cap_instruction="Look", cap_contact="Desk"
    )
    message = valid_cap(render_cap(Message(make_alert(details={"priority": priority})), settings))
    tags = ("urgency", "severity", "code", "eventCode/{*}value", "instruction", "contact")
    assert [text(message, tag) for tag in tags] == [*scales, "IPAWSv1.0", "FRW", "Look", "Desk"]


@pytest.mark.parametrize(("wake", "urgency"), [(True, "Immediate"), (False, "Expected")])
def test_a_high_fires_message_is_immediate_only_if_it_wakes_people(valid_cap, wake, urgency):
    alert = make_alert(details={"priority": "high", "wake": wake})
    message = valid_cap(render_cap(Message(alert), FormatSettings()))
    assert (text(message, "urgency"), text(message, "severity")) == (urgency, "Severe")
