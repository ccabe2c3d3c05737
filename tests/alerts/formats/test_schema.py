import json

import numpy as np
import pytest
from jsonschema import Draft202012Validator, validate

from alerts.formats.message import as_news
from alerts.formats.schema import alert_schema
from alerts.storage.store import Store
from tests.alerts.formats.tracked import Tracked

VALIDATOR = Draft202012Validator(alert_schema(), format_checker=Draft202012Validator.FORMAT_CHECKER)


@pytest.fixture(scope="module")
def features(tmp_path_factory):
    with Store(tmp_path_factory.mktemp("state")) as store:
        tracked = Tracked(store)
        alerts = tracked.see([-120, -120], [40, 40.36])
        alerts += tracked.see([-120] * 5, 40 + 0.018 * np.arange(5))
        alerts += tracked.see([-120] * 21, 40 + 0.018 * np.arange(21))
        for _ in range(14):  # a neighbour goes on being seen, so the feed is alive
            alerts += tracked.see([-120.3], [40.2], hours_later=24)
    return [json.loads(alert.to_json()) for alert in (*alerts, *map(as_news, alerts))]


def test_every_kind_of_alert_fits_the_schema_and_geojsons_own(features, samples):
    Draft202012Validator.check_schema(alert_schema())
    assert {feature["properties"]["kind"] for feature in features} == {"new", "update", "merged", "inactive"}
    for feature in features:
        VALIDATOR.validate(feature)
    validate(features[0], json.loads((samples / "schemas/Feature.json").read_text()))


def test_schema_describes_every_property(features):
    sent = {name for feature in features for name in feature["properties"]}
    assert sent <= alert_schema()["properties"]["properties"]["properties"].keys()


@pytest.mark.parametrize("wrong", [{"confidence": 97}, {"kind": "old"}, {"regions": "Napa"}, {"schema": 2}])
def test_schema_refuses_a_wrong_property(features, wrong):
    assert not VALIDATOR.is_valid(features[0] | {"properties": features[0]["properties"] | wrong})
