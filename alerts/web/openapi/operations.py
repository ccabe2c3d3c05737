"""Every route that other programs may rely on, and its parameters."""

from dataclasses import dataclass
from enum import Enum

from alerts.alert import Priority
from alerts.delivery.queue.records import Status
from alerts.formats import atom, cap, fire_kml, schema
from alerts.formats.exports import EXPORTS
from alerts.web.app import GEOJSON
from alerts.web.openapi.schemas import (
    COUNT,
    FLAG,
    TEXT,
    TIME,
    Schema,
    collection_of,
    holding,
    list_of,
    named,
    one_of,
)
from alerts.web.query import FILTERS


class Access(Enum):
    ANYBODY = ""
    TOKEN = "Needs a token."
    ADMIN = "Needs the admin token."


@dataclass(frozen=True)
class Operation:
    id: str
    route: str  # the method and the path
    summary: str
    reply: Schema | None = None
    query: tuple[str, ...] = ()
    body: Schema | None = None
    access: Access = Access.ANYBODY
    status: int = 200
    media_type: str = "application/json"


PARAMETERS: dict[str, tuple[Schema, str]] = {
    "region": (
        list_of(TEXT),
        "A region's name, or `all`, `volcano` or `static`. Wildfires unless `source` is given.",
    ),
    "source": (list_of(named("Source")), "What the heat comes from."),
    "kind": (list_of(named("Kind")), "Kinds of alert."),
    "fire_id": (TEXT, "One fire."),
    "alert_id": (TEXT, "One alert."),
    "since": (TIME, "Observed then or later. `/alerts` then gives the first that match, not the latest."),
    "until": (TIME, "Observed before then."),
    "limit": (COUNT | {"minimum": 1}, "The most entries to give."),
    "after": (COUNT, "Go on from this position in the alert log."),
    "before": (COUNT, "Go back from this position in the alert log."),
    "delivery_status": (one_of(*Status), "Deliveries in this state."),
    "fire_status": (list_of(one_of("unconfirmed", "active", "inactive")), "Fires in these states."),
    "bbox": (TEXT, "West,south,east,north in degrees."),
    "min_priority": (one_of(*Priority), "This priority or above. A fire is `new` when it first qualifies."),
    "unreported": (FLAG, "Only fires that match no agency's incident."),
    "wake_only": (FLAG, "Only alerts that should wake somebody; of fires, the dangerous ones."),
    "simplified": (FLAG, "Coarser outlines, for drawing."),
}
SPELLINGS = {"delivery_status": "status", "fire_status": "status"}

_STATE = named("SubscriptionState")
_FIRE_FILTERS = (*(name for name in FILTERS if name != "kind"), "fire_status")
_OBJECT: Schema = {"type": "object"}

OPERATIONS: dict[str, tuple[Operation, ...]] = {
    "alerts": (
        Operation(
            "listAlerts",
            "GET /alerts",
            "The latest alerts, or those after a position; oldest first",
            collection_of(named("Alert"), position=COUNT, more=FLAG),
            (*FILTERS, "after", "limit"),
            media_type=GEOJSON,
        ),
        Operation(
            "streamAlerts",
            "GET /alerts/stream",
            "Server-sent events, one for each alert; resumes from Last-Event-ID",
            TEXT,
            (*FILTERS, "after"),
            media_type="text/event-stream",
        ),
        Operation("getAlert", "GET /alerts/{id}", "One alert", named("Alert"), media_type=GEOJSON),
        Operation("getCap", "GET /alerts/{id}.cap", "One alert as CAP 1.2", TEXT, media_type=cap.MEDIA_TYPE),
        Operation(
            "getPicture",
            "GET /alerts/{id}.png",
            "The picture behind an alert",
            TEXT | {"contentMediaType": "image/png"},
            media_type="image/png",
        ),
        *(
            Operation(
                f"export{name.capitalize()}",
                f"GET /alerts.{name}",
                f"Every matching alert, as one {name} file",
                collection_of(named("Alert")) if export.media_type == GEOJSON else TEXT,
                FILTERS,
                media_type=export.media_type.partition(";")[0],
            )
            for name, export in EXPORTS.items()
        ),
        Operation(
            "getFeed",
            "GET /regions/{region}/feed.atom",
            "A region's latest alerts, with links to their CAP messages",
            TEXT,
            (*FILTERS[1:], "limit"),
            media_type=atom.MEDIA_TYPE,
        ),
    ),
    "fires": (
        Operation(
            "listFires",
            "GET /fires",
            "Live fires with their outlines",
            collection_of(named("Fire")),
            _FIRE_FILTERS,
            media_type=GEOJSON,
        ),
        Operation(
            "exportFires",
            "GET /fires.kml",
            "The same as styled KML",
            TEXT,
            _FIRE_FILTERS,
            media_type=fire_kml.MEDIA_TYPE,
        ),
        Operation(
            "getFire",
            "GET /fires/{id}",
            "One live fire, with its `history` of looks and its `decisions`; with a token, its `actions`",
            named("Fire"),
            media_type=GEOJSON,
        ),
        Operation(
            "act",
            "POST /fires/{id}/actions",
            "Act on a fire in one of the token's regions",
            named("Action"),
            body=named("ActionRequest"),
            access=Access.TOKEN,
            status=201,
        ),
        Operation(
            "undoAction",
            "DELETE /fires/{id}/actions/{action}",
            "Undo an action, which stays listed",
            access=Access.TOKEN,
            status=204,
        ),
        Operation(
            "listRegions",
            "GET /regions",
            "The configured regions",
            collection_of(named("Region")),
            ("simplified",),
            media_type=GEOJSON,
        ),
    ),
    "subscriptions": (
        Operation(
            "listSubscriptions",
            "GET /subscriptions",
            "The token's subscriptions",
            holding(subscriptions=list_of(_STATE)),
            access=Access.TOKEN,
        ),
        Operation(
            "createSubscription",
            "POST /subscriptions",
            "Subscribe. A webhook without a `secret` is given one",
            _STATE,
            body=named("Subscription"),
            access=Access.TOKEN,
            status=201,
        ),
        Operation(
            "getSubscription",
            "GET /subscriptions/{name}",
            "One subscription and its queue",
            _STATE,
            access=Access.TOKEN,
        ),
        Operation(
            "changeSubscription",
            "PATCH /subscriptions/{name}",
            "Change the fields given, and keep the queue",
            _STATE,
            body=named("SubscriptionChange"),
            access=Access.TOKEN,
        ),
        Operation(
            "deleteSubscription",
            "DELETE /subscriptions/{name}",
            "Unsubscribe",
            access=Access.TOKEN,
            status=204,
        ),
        Operation(
            "testSubscription",
            "POST /subscriptions/{name}/test",
            "Send an alert marked as a test; 502 if it is not taken",
            holding(alert_id=TEXT),
            access=Access.TOKEN,
        ),
        Operation(
            "listDeliveries",
            "GET /subscriptions/{name}/deliveries",
            "The queue and the delivery log, newest first",
            holding(deliveries=list_of(named("Delivery")), more=FLAG),
            ("delivery_status", "alert_id", "fire_id", "before", "limit"),
            access=Access.TOKEN,
        ),
        Operation(
            "redeliver",
            "POST /subscriptions/{name}/redeliver",
            "Queue entries of the delivery log again",
            holding(queued=COUNT),
            body=named("Redelivery"),
            access=Access.TOKEN,
            status=202,
        ),
    ),
    "silences": (
        Operation(
            "listSilences",
            "GET /silences",
            "The token's silences and the admin's",
            holding(silences=list_of(named("Silence"))),
            access=Access.TOKEN,
        ),
        Operation(
            "createSilence",
            "POST /silences",
            "Hold back the alerts of an area for a time",
            named("Silence"),
            body=named("SilenceTerms"),
            access=Access.TOKEN,
            status=201,
        ),
        Operation("liftSilence", "DELETE /silences/{id}", "Lift a silence", access=Access.TOKEN, status=204),
    ),
    "tokens": (
        Operation(
            "listTokens",
            "GET /tokens",
            "Subscribers' tokens, by name",
            holding(tokens=list_of(holding(name=TEXT, created_at=TIME, regions=list_of(TEXT)))),
            access=Access.ADMIN,
        ),
        Operation(
            "issueToken",
            "POST /tokens",
            "Issue a token, which is shown this once",
            holding(name=TEXT, created_at=TIME, regions=list_of(TEXT), token=TEXT),
            body=named("TokenRequest"),
            access=Access.ADMIN,
            status=201,
        ),
        Operation(
            "revokeTokens",
            "DELETE /tokens/{name}",
            "Revoke a subscriber's tokens; its subscriptions go on",
            access=Access.ADMIN,
            status=204,
        ),
    ),
    "service": (
        Operation(
            "announceGranules",
            "POST /granules",
            "Announce files with an arrival message",
            holding(accepted=COUNT, ignored=list_of(TEXT)),
            body=_OBJECT,
            access=Access.ADMIN,
            status=202,
        ),
        Operation(
            "listFeeds",
            "GET /feeds",
            "How fresh each satellite and source is",
            holding(now=TIME, watching=FLAG, feeds=list_of(named("Feed"))),
        ),
        Operation("health", "GET /healthz", "Whether the process lives", holding(status=TEXT)),
        Operation(
            "readiness",
            "GET /readyz",
            "Whether it can work; if not, 503 with `obstacles`",
            holding(status=TEXT, watching=FLAG),
        ),
        Operation("metrics", "GET /metrics", "Prometheus metrics", TEXT, media_type="text/plain"),
        Operation("getOpenApi", "GET /openapi.json", "This document", _OBJECT),
        Operation(
            "getAlertSchema",
            "GET /schemas/alert.json",
            "The JSON Schema of an alert",
            _OBJECT,
            media_type=schema.MEDIA_TYPE,
        ),
    ),
}
