"""The bodies of requests and replies. Those of requests come from the classes that validate them."""

from typing import Any

from pydantic.json_schema import models_json_schema

from alerts.actions.action import DISMISSALS, Verb
from alerts.delivery.channels.registry import CHANNEL_NAMES
from alerts.delivery.queue.records import Status
from alerts.delivery.routing.silences import SilenceTerms
from alerts.delivery.settings import Subscription
from alerts.delivery.subscribers import SECRET_FIELDS
from alerts.formats.schema import alert_schema
from alerts.web.action_routes import ActionRequest
from alerts.web.delivery_routes import Redelivery
from alerts.web.token_routes import TokenRequest

Schema = dict[str, Any]

TEXT: Schema = {"type": "string"}
TIME: Schema = {"type": "string", "format": "date-time"}
COUNT: Schema = {"type": "integer", "minimum": 0}
FLAG: Schema = {"type": "boolean"}
_NUMBER: Schema = {"type": "number"}
_CONTEXT = (
    *("priority", "priority_why", "name", "land_cover", "setting", "nearest_town"),
    *("incident", "incidents_checked", "merged_names"),
    *("dangerous", "run_of", "episode", "episode_started_at", "episode_peak_mw", "leading_edge"),
)
_PREFIX = "#/components/schemas/"


def named(name: str) -> Schema:
    return {"$ref": _PREFIX + name}


def list_of(item: Schema) -> Schema:
    return {"type": "array", "items": item}


def one_of(*words: object) -> Schema:
    return {"type": "string", "enum": list(map(str, words))}


def holding(**properties: Schema) -> Schema:
    return {"type": "object", "required": list(properties), "properties": properties}


def collection_of(feature: Schema, **more: Schema) -> Schema:
    return holding(type={"const": "FeatureCollection"}, features=list_of(feature), **more)


def components() -> dict[str, Schema]:
    requests = (Subscription, SilenceTerms, Redelivery, TokenRequest, ActionRequest)
    _, made = models_json_schema([(m, "validation") for m in requests], ref_template=_PREFIX + "{model}")
    schemas: dict[str, Schema] = made["$defs"]
    fields = schemas["Subscription"]["properties"]
    fields["digest"] |= {"type": ["number", "string"], "examples": [600, "10m"]}
    shown = holding(
        **{name: field for name, field in fields.items() if name not in SECRET_FIELDS},
        channel=one_of(*CHANNEL_NAMES),
        endpoint=TEXT | {"description": "The start of the URL, without anything that could be secret."},
        signed=FLAG,
        owner=_or_null(TEXT) | {"description": "The token that made it; null in the config file."},
        queued=COUNT,
        error=_or_null(TEXT) | {"description": "What keeps alerts from it just now."},
        gone=FLAG | {"description": "Its webhook answered 410, so nothing more is sent to it."},
    )
    shown["properties"]["secret"] = TEXT | {"description": "Only in the reply in which the key was made."}
    # Without defaults, which a generated client would send and so undo earlier settings.
    changes = {name: {k: v for k, v in field.items() if k != "default"} for name, field in fields.items()}
    of_alerts = alert_schema()["properties"]["properties"]["properties"]
    return schemas | {
        "SubscriptionChange": {"type": "object", "properties": changes, "additionalProperties": False},
        "SubscriptionState": shown,
        "Silence": holding(
            **schemas["SilenceTerms"]["properties"],
            id=TEXT,
            owner=TEXT,
            created_at=TIME,
            state=one_of("pending", "active", "ended"),
        ),
        "Delivery": holding(
            position=COUNT,
            alert_id=TEXT,
            fire_id=TEXT,
            status=one_of(*Status),
            attempts=COUNT,
            queued_at=TIME,
            finished_at=_or_null(TIME),
            note=_or_null(TEXT),
        ),
        "Alert": {key: value for key, value in alert_schema().items() if key != "$schema"},
        "Fire": _outlined(
            {name: of_alerts[name] for name in _CONTEXT}
            | {"spot_fire_of": _or_null(TEXT), "actions": list_of(named("Action"))},
            fire_id=TEXT,
            status=one_of("unconfirmed", "active", "inactive"),
            source=named("Source"),
            longitude=_NUMBER,
            latitude=_NUMBER,
            place=_or_null(TEXT),
            regions=list_of(TEXT),
            first_seen=TIME,
            last_seen=TIME,
            area_km2=_NUMBER,
            confidence=_or_null(_NUMBER),
            frp_mw=_or_null(_NUMBER),
            merged_ids=list_of(TEXT),
            acknowledged=FLAG,
            verdict={"enum": [*map(str, (Verb.CONFIRM, *DISMISSALS)), None]},
            outgrown=_or_null(TEXT) | {"description": "How its heat has outgrown a dismissal."},
        ),
        "Action": holding(
            id=TEXT,
            fire_id=TEXT,
            action=named("Verb"),
            note=_or_null(TEXT),
            by=TEXT,
            at=TIME,
            undone_by=_or_null(TEXT),
            undone_at=_or_null(TIME),
        ),
        "Notice": holding(
            type={"const": "Notice"},
            id=TEXT,
            notice=TEXT | {"examples": ["feed_lost", "feed_back", "queue_stalled", "still_watching"]},
            issued_at=TIME,
            subjects=list_of(TEXT) | {"description": "The feeds, queues or regions that it is about."},
            title=TEXT,
            text=TEXT,
        )
        | {"description": "News of the service itself, for subscriptions with `notices`. Never a fire."},
        "Region": _outlined({}, name=TEXT),
        "Feed": holding(
            kind=one_of("satellite", "source", "list"),
            name=TEXT,
            last_success_at=_or_null(TIME),
            age_s=_or_null(_NUMBER),
            stale_after_s=_or_null(_NUMBER),
            stale=FLAG,
            problem=_or_null(TEXT),
        ),
        "Error": holding(error=TEXT | {"description": "The cause and, where there is one, the mend."}),
    }


def _or_null(schema: Schema) -> Schema:
    return schema | {"type": [schema["type"], "null"]}


def _outlined(optional: dict[str, Schema], **properties: Schema) -> Schema:
    held = holding(**properties) | {"properties": properties | optional}
    geometry = holding(type=TEXT, coordinates={"type": "array"})
    return holding(type={"const": "Feature"}, geometry=geometry, properties=held)
