"""The names of 9eb1b8c that are now wrappers, used as a program of that release would."""

from importlib import import_module

import numpy as np

from alerts.delivery.settings import Subscription
from alerts.places import Places
from alerts.regions.index import Regions
from alerts.tracking.settings import TrackingSettings
from tests.alerts.tracking.rig import START, look
from tests.made_up import numbered_alert

SETTINGS = TrackingSettings()


def old(module):
    return import_module(f"alerts.tracking.{module}")


def follow(fires, overpass, *, stale=False):
    """One overpass, as that release's tracker took it."""
    announcer, time = old("announcer").Announcer(Places(), START, stale), overpass.observed_at
    pixels = old("pixels").Pixels.of(overpass.detections, overpass.sensor)
    near = fires.near(pixels.points, old("linking").search_km(pixels, SETTINGS.link_km), time)
    links = old("linking").link(pixels, near, np.zeros(len(pixels), bool), SETTINGS.link_km, time)
    past, sites, night = old("past").Past(SETTINGS, {}), old("sites").Sites([]), np.ones(len(pixels), bool)
    follower = old("follower").Follower(
        SETTINGS, fires, past, sites, Regions(), announcer, pixels, night, False
    )
    for seen in old("sighting").sightings(overpass, pixels, links, near, SETTINGS):
        follower.follow(seen)
    return announcer, seen


def test_a_follower_announces_a_fire_and_its_rise():
    fires = old("index").FireIndex(SETTINGS, [])
    steps = [
        follow(fires, look(hours, 0, frp_mw=mw))[0] for hours, mw in ((0, 150.0), (2, 150.0), (4, 900.0))
    ]
    assert [[a.reason for a in step.outcome.alerts] for step in steps] == [
        ["first_detection"],
        [],
        ["intensified"],
    ]
    assert old("linking").may_merge(next(iter(fires)), START + 86400)


def test_the_policy_decides_and_the_announcer_writes_what_it_is_given():
    policy, fires = old("policy"), old("index").FireIndex(SETTINGS, [])
    _, seen = follow(fires, look(0, 0, frp_mw=150.0), stale=True)
    [fire] = fires
    assert policy.announcement(fire, seen.look, SETTINGS.policy, suspect=False).reason == "first_detection"
    assert (
        policy.announcement(fire, seen.look, SETTINGS.policy, suspect=True).reason is policy.Hold.UNCONFIRMED
    )
    assert policy.overdue(fire, stale=True) is None

    announcer = old("announcer").Announcer(Places(), START, False)
    announcer.send(fire, policy.overdue(fire, stale=False), seen)
    assert policy.overdue(fire, stale=False) is None
    assert policy.waking(fire, 3600, rekindled=False) is None
    assert policy.waking(fire, 3600, rekindled=True).reason is policy.Reason.SPOT_FIRE
    announcer.hold(fire, START, policy.update(fire, seen.look, SETTINGS.policy))

    for hours, answer in ((0.5, "rate_limited"), (2, "intensified")):
        fire.history.add(
            stronger := old("history").Look(START + 3600 * hours, "Suomi NPP", "viirs", 1, 900.0, 1.0)
        )
        fire.last_seen = stronger.time
        assert policy.update(fire, stronger, SETTINGS.policy).reason == answer
    announcer.close(fire, policy.Reason.SEEN_CLEAR, "it is cold", stronger)
    assert policy.waking(fire, 3600, rekindled=False).reason is policy.Reason.REACTIVATED
    told = [(alert.kind, alert.reason, alert.sequence) for alert in announcer.outcome.alerts]
    assert told == [("new", "still_burning", 2), ("inactive", "seen_clear", 3)]
    assert announcer.outcome.held_back == {"no_change": 1}


def test_passes_judges_an_alert_for_a_subscription():
    passes, kind = import_module("alerts.delivery.routing").passes, import_module("alerts.alert").Kind
    strong_news = Subscription(name="a", url="file:a", kinds=["new"], min_frp_mw=50)
    update = {"kind": kind.UPDATE, "reason": "grew"}
    cases = [
        ({"frp_mw": 60.0}, False),
        ({"frp_mw": 40.0}, False),
        ({"stale": True}, False),
        (update, False),
        (update, True),
    ]
    answers = [
        passes(strong_news, numbered_alert(1, **facts), lambda _, k=knows: k) for facts, knows in cases
    ]
    assert answers == [True, False, False, True, False]
