"""What a channel is given, what it must do, and how it reports failure."""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import Enum, auto
from typing import ClassVar, Protocol, runtime_checkable

from alerts.alert import Alert
from alerts.delivery.channels.addresses import AddressGuard
from alerts.delivery.settings import DeliverySettings, Subscription
from alerts.formats import cap
from alerts.formats.message import Message
from alerts.formats.notice import Notice
from alerts.formats.settings import FormatSettings

Parcel = Message | Notice


class Blame(Enum):
    ENDPOINT = auto()  # down, slow, busy or misconfigured: no alert would get through
    UNCLEAR = auto()  # it broke on this alert, and may or may not on others
    ALERT = auto()  # it understood this alert and refused it
    GONE = auto()  # it says that it will never take one again


class DeliveryError(Exception):
    """The text goes into logs and API replies, so it never quotes a URL or what an endpoint said."""

    def __init__(self, text: str, blame: Blame = Blame.ENDPOINT, retry_after_s: float = 0.0) -> None:
        super().__init__(text)
        self.blame = blame
        self.retry_after_s = retry_after_s


@dataclass(frozen=True)
class Destination:
    subscription: Subscription
    delivery: DeliverySettings
    formats: FormatSettings
    guard: AddressGuard | None = None  # set for subscriptions made through the API
    owner: str = ""

    @property
    def url(self) -> str:
        return self.subscription.url.get_secret_value()

    @property
    def media_type(self) -> str:
        # Web frameworks parse application/json unasked, but not application/geo+json.
        return cap.MEDIA_TYPE if self.subscription.format == "cap" else "application/json"

    def payload(self, message: Parcel) -> bytes:
        as_cap = self.subscription.format == "cap"
        if isinstance(message, Notice):
            return cap.render_notice(message, self.formats) if as_cap else message.to_json()
        if as_cap:
            return cap.render_cap(message, self.formats)
        return message.geojson

    def places(self, template: str, parcel: Parcel) -> list[str]:
        """As `expand`. A notice has `notice` for its source, and goes to each region subscribed to."""
        if isinstance(parcel, Message):
            return self.expand(template, parcel.alert)
        names = map(_one_level, self.subscription.regions or ["_none"])
        return sorted({template.replace("{source}", "notice").replace("{region}", name) for name in names})

    def expand(self, template: str, alert: Alert) -> list[str]:
        """A topic or path for each of the alert's regions that is subscribed to, if it has `{region}`."""
        wanted = {name.casefold() for name in self.subscription.regions}
        regions = [name for name in alert.regions if not wanted or name.casefold() in wanted]
        template = template.replace("{source}", alert.source.value)
        return sorted({template.replace("{region}", _one_level(name)) for name in regions or ["_none"]})


def _one_level(name: str) -> str:
    """Percent-encode whatever could leave a folder or a topic level."""
    return "".join(
        c if c.isalnum() or c in " _-" else "".join(f"%{byte:02X}" for byte in c.encode()) for c in name
    )


class Channel(Protocol):
    options: ClassVar[frozenset[str]]
    """Which of `format`, `secret`, `authorization` and `digest` it heeds."""

    def __init__(self, destination: Destination) -> None:
        """Raises ValueError for a URL that is wrong or not allowed. It may block, but opens no connection."""

    @property
    def host(self) -> str | None:
        """The host that it will connect to, where that is known."""

    async def send(self, messages: Sequence[Parcel]) -> None:
        """Returns once the endpoint has them, or raises DeliveryError or OSError. Several make a digest."""

    async def close(self) -> None: ...


@runtime_checkable
class SharedChannel(Protocol):
    """One whose URL can name several recipients, of whom one may fail while the others do not."""

    @property
    def recipients(self) -> Sequence[str]:
        """Names that hold no secret, and stay the same across restarts."""

    async def send_to(self, recipient: str, messages: Sequence[Parcel]) -> None: ...
