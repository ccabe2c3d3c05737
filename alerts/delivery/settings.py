"""Subscriptions, and the rules of delivery."""

from datetime import time
from functools import cache
from typing import Annotated, Literal, Self

from pydantic import (
    AfterValidator,
    Field,
    IPvAnyNetwork,
    SecretStr,
    TypeAdapter,
    ValidationInfo,
    field_validator,
    model_validator,
)

from alerts.alert import Kind, Priority
from alerts.delivery.routing.areas import Area, Box, Circle
from alerts.delivery.routing.selection import FireFilter
from alerts.delivery.secret import FROM_API, Secret
from alerts.formats.measures import Units
from alerts.formats.settings import Home, TimeZoneName
from alerts.tracking.telling.reasons import PushReason, Reason
from processors.detections import Source
from processors.setting_types import ConfigPath, Duration, OneOrMore, Section
from processors.times import DAY_S

ADMIN = "admin"
"""The owner of what is made with the admin token."""

_REASONS = tuple(map(str, (*Reason, *PushReason)))
_concern = cache(FireFilter)


def _plain_name(name: str) -> str:
    if not (0 < len(name) <= 64 and name[0].isalnum() and all(c.isalnum() or c in " ._-" for c in name)):
        raise ValueError("use up to 64 letters, digits, spaces and . _ -, starting with a letter or digit")
    return name


def _known_reason(reason: str) -> str:
    if reason not in _REASONS:
        raise ValueError(f"must be among {', '.join(_REASONS)}")
    return reason


def _local(moment: time) -> time:
    if moment.tzinfo:
        raise ValueError('write it like "08:00"; `timezone` gives the zone')
    return moment


Name = Annotated[str, AfterValidator(_plain_name)]
RegionNames = Annotated[tuple[str, ...], OneOrMore]


class Subscription(Section):
    """Who gets which alerts, where and in what form."""

    name: Name = Field(description="What the delivery log and `send-test` call it.")
    url: Secret = Field(
        description="Where alerts go. `https://` or `http://` is a webhook, `mqtt://` or `mqtts://` a broker"
        " and topic, `file:` a path, and anything else an Apprise URL for e-mail or chat. A secret."
    )
    regions: RegionNames = Field((), description="Region names, in any letter case. None means everywhere.")
    kinds: Annotated[tuple[Kind, ...], OneOrMore] = Field(
        tuple(Kind), min_length=1, description="The kinds of alert wanted."
    )
    sources: Annotated[tuple[Source, ...], OneOrMore] = Field(
        (Source.WILDFIRE,), min_length=1, description="Any of `wildfire`, `volcano` and `static`."
    )
    min_confidence: float = Field(0.0, ge=0, le=1, description="From 0 to 1. An unknown confidence passes.")
    min_frp_mw: float = Field(
        0.0, ge=0, allow_inf_nan=False, description="The least radiative power. An unknown power passes."
    )
    format: Literal["geojson", "cap"] = Field(
        "geojson", description="What a webhook, broker or file gets. E-mail and chat get text."
    )
    secret: Secret | None = Field(
        None, description="A webhook's signing key: `whsec_` and 24 or more random bytes in base64. A secret."
    )
    authorization: Secret | None = Field(
        None, description="A webhook's Authorization header, such as `Bearer ...`. A secret."
    )
    digest: Duration = Field(
        0.0, le=DAY_S, description="E-mail and chat: gather alerts for this long into one message."
    )
    timezone: TimeZoneName | None = Field(
        None, description="The IANA zone of local times, where it differs from `formats.timezone`."
    )
    min_priority: Priority | None = Field(
        None, description="The least priority. It also asks for `incident_matched` updates."
    )
    unreported: bool = Field(False, description="Only fires that match no agency's incident.")
    reasons: Annotated[tuple[Annotated[str, AfterValidator(_known_reason)], ...], OneOrMore] = Field(
        (),
        description="Only alerts with one of these reasons. `first_detection` means any first word of one.",
    )
    circle: Circle | None = Field(None, description="In place of `regions`: the heat within a radius.")
    bbox: Box | None = Field(None, description="In place of `regions`: west, south, east and north.")
    home: Home | None = Field(None, description="Messages give each fire's distance and direction from it.")
    units: Units | None = Field(None, description="Where they differ from `formats.units`.")
    notices: bool = Field(False, description="Also say when a feed is lost or back, or a queue stalls.")
    still_watching: Annotated[time, AfterValidator(_local)] | None = Field(
        None, description='The local time of a daily sign of life, such as `"08:00"`.'
    )
    escalate_after: Duration | None = Field(
        None,
        gt=0,
        le=DAY_S,
        description="Makes it a second line: it is woken for a dangerous fire that nobody has"
        " acknowledged in this time, and then hears of its updates.",
    )
    wake_only: bool = Field(False, description="Only the few alerts that should wake somebody.")

    @property
    def area(self) -> Area | None:
        return self.circle or self.bbox

    @property
    def concern(self) -> FireFilter:
        return _concern(self.min_priority, self.unreported)

    @model_validator(mode="after")
    def _one_area(self) -> Self:
        if sum(map(bool, (self.regions, self.circle, self.bbox))) > 1:
            raise ValueError("give only one of regions, circle and bbox")
        return self

    @field_validator("url")
    @classmethod
    def _anchor_file(cls, url: SecretStr, info: ValidationInfo) -> SecretStr:
        text = url.get_secret_value().strip()
        scheme, _, path = text.partition(":")
        if scheme.lower() == "file" and path and info.context != FROM_API:
            text = f"file:{TypeAdapter(ConfigPath).validate_python(path.removeprefix('//'))}"
        return SecretStr(text)


class DeliverySettings(Section):
    timeout: Duration = Field(10.0, gt=0, description="How long an endpoint has to take one message.")
    first_retry: Duration = Field(1.0, gt=0, description="The wait after a first failure. It then doubles.")
    longest_retry: Duration = Field(
        60.0, gt=0, description="The longest wait between attempts, unless Retry-After asks for more."
    )
    give_up_after: Duration = Field(
        3 * DAY_S, gt=0, description="An alert that is still queued after this long is logged as failed."
    )
    keep_log: Duration = Field(
        7 * DAY_S, gt=0, description="How long the delivery log and ended silences are kept."
    )
    allowed_networks: tuple[IPvAnyNetwork, ...] = Field(
        (),
        description="Private networks, such as `10.20.0.0/16`, that subscriptions made through the API may"
        " reach. Those in the config file may reach any.",
    )
    allowed_folder: ConfigPath | None = Field(
        None, description="The folder in which subscriptions made through the API may write files."
    )
    allowed_apprise_schemes: tuple[str, ...] = Field(
        (
            *("mailto", "mailtos", "slack", "discord", "tgram", "workflows", "gchat", "zulip"),
            *("mmost", "mmosts", "ntfy", "ntfys", "gotify", "gotifys", "pover", "pagerduty", "twilio"),
        ),
        description="The Apprise services open to the API. Some others act on this machine itself.",
    )
    notice_after: Duration = Field(
        120.0, gt=0, description="How long a trouble, or its mending, must last before a notice tells of it."
    )
    stalled_after: Duration = Field(600.0, gt=0, description="A queue has stalled when its head is this old.")
