"""OASIS Common Alerting Protocol 1.2."""

from xml.etree.ElementTree import Element

from alerts.alert import Alert, Kind, Priority
from alerts.formats import text
from alerts.formats.markup import add, document
from alerts.formats.message import LIFETIME_S, Message, in_force, is_test
from alerts.formats.notice import Notice
from alerts.formats.settings import FormatSettings
from processors.detections import Source
from processors.times import format_time

MEDIA_TYPE = "application/cap+xml"
NAMESPACE = "urn:oasis:names:tc:emergency:cap:1.2"
LIKELY_ABOVE = 0.5  # CAP's own boundary between Likely and Possible

_CATEGORIES = {Source.WILDFIRE: "Fire", Source.VOLCANO: "Geo", Source.STATIC: "Other"}
_URGENCY_AND_SEVERITY = {
    Priority.HIGH: ("Expected", "Severe"),
    Priority.MEDIUM: ("Expected", "Moderate"),
    Priority.LOW: ("Future", "Minor"),
    None: ("Immediate", "Unknown"),  # power alone does not measure the threat to life and property
}


def render_cap(message: Message, settings: FormatSettings) -> bytes:
    alert = message.alert
    earlier = [
        *(() if alert.kind is Kind.NEW else in_force(message.earlier, alert.issued_at)),
        *message.absorbed,
    ]
    root = Element("alert", xmlns=NAMESPACE)
    add(root, "identifier", alert.id)
    add(root, "sender", settings.sender)
    add(root, "sent", _time(alert.issued_at))
    add(root, "status", "Test" if is_test(alert) else "Actual")
    # Never Cancel: a satellite cannot tell that a fire is out.
    add(root, "msgType", "Update" if earlier else "Alert")
    add(root, "source", f"{alert.satellite} {alert.sensor}")
    add(root, "scope", "Public")
    for code in settings.cap_codes:
        add(root, "code", code)
    if earlier:
        add(root, "references", " ".join(f"{settings.sender},{i},{_time(sent)}" for i, sent in earlier))
    add(root, "incidents", alert.fire_id)
    info = add(root, "info")
    _describe(info, alert, settings)
    if picture := text.picture_link(alert, settings):
        resource = add(info, "resource")
        add(resource, "resourceDesc", "The satellite's picture of the heat")
        add(resource, "mimeType", "image/png")
        add(resource, "uri", picture)
    area = add(info, "area")
    add(area, "areaDesc", "; ".join([alert.place or text.position(alert), *alert.regions]))
    for ring in message.outline:
        add(area, "polygon", " ".join(f"{latitude:.5f},{longitude:.5f}" for longitude, latitude in ring))
    if not message.outline:
        add(area, "circle", f"{alert.latitude:.5f},{alert.longitude:.5f} {alert.location_error_km:.2f}")
    for region in alert.regions:
        _pair(area, "geocode", "region", region)
    return document(root)


def render_notice(notice: Notice, settings: FormatSettings) -> bytes:
    """`System` is CAP's status for messages about the alert network itself. It has no area."""
    root = Element("alert", xmlns=NAMESPACE)
    head = {"identifier": notice.id, "sender": settings.sender, "sent": _time(notice.issued_at)}
    for tag, value in (head | {"status": "System", "msgType": "Alert", "scope": "Public"}).items():
        add(root, tag, value)
    info = add(root, "info")
    for tag, value in (
        *(("language", "en"), ("category", "Other"), ("event", "Service notice"), ("responseType", "None")),
        *((scale, "Unknown") for scale in ("urgency", "severity", "certainty")),
        ("expires", _time(notice.issued_at + LIFETIME_S)),
        ("senderName", settings.sender_name),
        ("headline", notice.title[:160]),
        ("description", notice.text),
    ):
        add(info, tag, value)
    _pair(info, "parameter", "notice", notice.kind.value)
    return document(root)


def _describe(info: Element, alert: Alert, settings: FormatSettings) -> None:
    past = alert.stale or alert.kind is Kind.INACTIVE
    wildfire, priority = alert.source is Source.WILDFIRE, text.priority_of(alert)
    urgency, severity = _URGENCY_AND_SEVERITY[priority]
    add(info, "language", "en")
    add(info, "category", _CATEGORIES[alert.source])
    add(info, "event", text.SUBJECTS[alert.source].capitalize())
    add(info, "responseType", "Monitor" if past or priority is Priority.LOW else "Assess")
    add(info, "urgency", "Past" if past else "Immediate" if alert.wakes else urgency)
    add(info, "severity", severity)
    add(info, "certainty", _certainty(alert.confidence))
    for name, code in settings.cap_event_codes.items() if wildfire else ():
        _pair(info, "eventCode", name, code)
    add(info, "onset", _time(alert.observed_at))
    add(info, "expires", _time(alert.issued_at + LIFETIME_S))
    add(info, "senderName", settings.sender_name)
    add(info, "headline", text.headline(alert, settings)[:160])
    add(info, "description", text.description(alert, settings))
    if settings.cap_instruction and wildfire and not past:
        add(info, "instruction", settings.cap_instruction)
    add(info, "web", text.map_link(alert, settings))
    if settings.cap_contact:
        add(info, "contact", settings.cap_contact)
    parameters = {
        "kind": alert.kind.value,
        "reason": alert.reason,
        "sequence": alert.sequence,
        "latitude": alert.latitude,
        "longitude": alert.longitude,
        "confidence": alert.confidence,
        "frp_mw": alert.frp_mw,
        "pixels": alert.pixels,
        **{name: alert.details.get(name) for name in ("area_km2", "priority", "name", "setting", "episode")},
        "wake": str(alert.wakes).lower(),
        "incident": (alert.details.get("incident") or {}).get("id"),
    }
    for name, value in parameters.items():
        if value is not None:
            _pair(info, "parameter", name, value)


def _pair(parent: Element, tag: str, name: str, value: object) -> None:
    pair = add(parent, tag)
    add(pair, "valueName", name)
    add(pair, "value", value)


def _certainty(confidence: float | None) -> str:
    if confidence is None:
        return "Unknown"
    return "Likely" if confidence > LIKELY_ABOVE else "Possible"


def _time(seconds: float) -> str:
    """CAP forbids `Z`, and writes UTC as -00:00."""
    return format_time(seconds).replace("Z", "-00:00")
