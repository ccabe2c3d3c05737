"""The query parameters that choose alerts, the same on every route."""

from collections.abc import Collection
from difflib import get_close_matches
from enum import StrEnum
from typing import TypeVar

from aiohttp import web

from alerts.alert import Alert, Kind, Priority
from alerts.delivery.routing.selection import FireFilter, Selection
from alerts.storage.store import AlertFilter, Store
from alerts.web.app import RequestError
from alerts.web.bounds import bounds_of
from processors.detections import Source
from processors.times import parse_time

Choice = TypeVar("Choice", bound=StrEnum)

WHOLE_TOPICS = {"all": Source.WILDFIRE, "volcano": Source.VOLCANO, "static": Source.STATIC}
"""The topics that stand beside the regional ones."""

FILTERS = (
    *("region", "source", "kind", "fire_id", "since", "until", "bbox"),
    *("min_priority", "unreported", "wake_only"),
)
_LISTS = ("region", "source", "kind", "status")
_CACHE_BUSTER = "_"  # some HTTP clients add it to every request


def require_only(request: web.Request, *names: str) -> None:
    """A parameter that is passed over would make the reply look filtered."""
    for name in request.query:
        if name not in (*names, _CACHE_BUSTER):
            close = get_close_matches(name[:50], names, 1)
            hint = f"did you mean {close[0]}?" if close else f"it takes {', '.join(names) or 'none'}"
            raise RequestError(400, f"this route has no parameter {name[:50]!r}; {hint}")
        if name not in _LISTS and len(request.query.getall(name)) > 1:
            raise RequestError(400, f"{name} is given twice")


def selection(request: web.Request, store: Store, wanted: AlertFilter) -> Selection:
    """Adds `bbox`, `min_priority`, `unreported` and `wake_only` to what `alert_filter` has read."""
    if (bounds := bounds_of(request)) is None:
        return Selection(store, wanted, concern_of(request))

    def within(alert: Alert) -> bool:
        return bounds.reach(alert.longitude, alert.latitude, alert.location_error_km)

    return Selection(store, wanted, concern_of(request), within)


def concern_of(request: web.Request) -> FireFilter:
    least = choices(request, "min_priority", Priority)
    if len(least) > 1:
        raise RequestError(400, f"min_priority must be one of {', '.join(Priority)}")
    return FireFilter(next(iter(least), None), flag(request, "unreported"), flag(request, "wake_only"))


def flag(request: web.Request, name: str) -> bool:
    if (word := request.query.get(name, "false").lower()) not in ("true", "false"):
        raise RequestError(400, f"{name} must be true or false")
    return word == "true"


def alert_filter(request: web.Request, region_names: Collection[str]) -> AlertFilter:
    """Read `region`, `source`, `kind`, `fire_id`, `since` and `until`.

    A region is a fire topic: it carries wildfires alone unless `source` asks for more.
    """
    regions = frozenset(request.query.getall("region", ()))
    sources = choices(request, "source", Source)
    if regions and not sources:
        sources = frozenset(WHOLE_TOPICS.get(region.casefold(), Source.WILDFIRE) for region in regions)
    named = frozenset(region for region in regions if region.casefold() not in WHOLE_TOPICS)
    _require_known(named, region_names)
    if named and named != regions:
        raise RequestError(400, f"{', '.join(WHOLE_TOPICS)} cannot be mixed with named regions; use source=")
    return AlertFilter(
        regions=named,
        sources=sources,
        kinds=choices(request, "kind", Kind),
        fire_id=request.query.get("fire_id"),
        since=time_of(request, "since"),
        until=time_of(request, "until"),
    )


def whole_number(text: str, name: str, most: int, least: int = 0) -> int:
    if not (text.isascii() and text.isdigit() and len(text) < 20 and least <= int(text) <= most):
        raise RequestError(400, f"{name} must be a whole number from {least} to {most}")
    return int(text)


def _require_known(regions: Collection[str], names: Collection[str]) -> None:
    """A misspelt region must not look like one without fires."""
    known = {name.casefold(): name for name in names} if regions else {}
    for region in regions:
        if region.casefold() not in known:
            close = [known[name] for name in get_close_matches(region.casefold(), known)]
            hint = f"did you mean {' or '.join(close)}?" if close else "/regions lists them"
            raise RequestError(404, f"no region is named {region!r}; {hint}")


def choices(request: web.Request, name: str, among: type[Choice]) -> frozenset[Choice]:
    words = [word.strip().lower() for value in request.query.getall(name, ()) for word in value.split(",")]
    try:
        return frozenset(map(among, words))
    except ValueError:
        raise RequestError(400, f"{name} must be among {', '.join(among)}") from None


def time_of(request: web.Request, name: str) -> float | None:
    try:
        return parse_time(request.query[name]) if name in request.query else None
    except ValueError as error:
        raise RequestError(400, f"{name}: {error}") from None
