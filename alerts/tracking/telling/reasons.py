"""Why a message is sent, and why none is."""

from enum import StrEnum


class Reason(StrEnum):
    """Of an alert in the log."""

    FIRST_DETECTION = "first_detection"
    CONFIRMED = "confirmed"
    STILL_BURNING = "still_burning"
    RECLASSIFIED = "reclassified"
    GREW = "grew"
    INTENSIFIED = "intensified"
    SPOT_FIRE = "spot_fire"
    ENTERED_REGION = "entered_region"
    REACTIVATED = "reactivated"
    MERGED = "merged"
    SEEN_CLEAR = "seen_clear"
    NOT_SEEN = "not_seen"
    ESCALATED = "escalated"
    INCIDENT_MATCHED = "incident_matched"
    DOWNGRADED = "downgraded"
    FLARED_UP = "flared_up"
    RUNNING = "running"


class PushReason(StrEnum):
    """Of a message that is made for one subscriber, and is not in the log."""

    QUALIFIED = "qualified"
    SILENCE_ENDED = "silence_ended"
    OUTGROWN = "outgrown"
    UNACKNOWLEDGED = "unacknowledged"


class SuppressReason(StrEnum):
    """Why a sighting gave no alert."""

    UNCONFIRMED = "unconfirmed"
    NO_CHANGE = "no_change"
    RATE_LIMITED = "rate_limited"
    DUPLICATE = "duplicate"
    LATE = "late"
    STATIC = "static"
    ALREADY_RETIRED = "already_retired"
    INVALID = "invalid"
    SPOT_FIRE = "spot_fire"
