"""The live fires and the regions over HTTP."""

import asyncio
import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import orjson
import shapely
from aiohttp import web

from alerts.actions.action import Casebook, actions_on
from alerts.actions.response import ResponseState
from alerts.alert import Priority
from alerts.formats import fire_kml
from alerts.regions.index import Regions
from alerts.storage.store import AlertFilter, Store
from alerts.tracking.fire.record import Fire, Status
from alerts.tracking.views.features import fire_feature, fire_story
from alerts.tracking.views.stored import FireCache, FireView, find_fire
from alerts.web.app import GEOJSON, RequestError, json_reply
from alerts.web.auth import Guard
from alerts.web.bounds import Bounds, bounds_of
from alerts.web.query import FILTERS, alert_filter, choices, concern_of, flag, require_only
from alerts.web.replies import tagged_reply
from processors.times import format_time

_SIMPLE_OUTLINE_STEPS = 2000  # across a region: finer than the screen that shows all of it


def routes(
    store: Store, cache: FireCache, regions: Callable[[], Regions], guard: Guard | None = None
) -> list[web.RouteDef]:
    """Without a `guard`, nobody is shown a fire's actions."""
    fires = _Fires(store, cache, regions, guard)
    return [
        web.get("/fires", fires.collection),
        web.get("/fires.kml", fires.kml),
        web.get("/fires/{id}", fires.one),
        web.get("/regions", fires.region_outlines),
    ]


async def live_fire(store: Store, request: web.Request) -> Fire:
    if not (fire := await asyncio.to_thread(find_fire, store, request.match_info["id"])):
        raise RequestError(404, "no live fire has this id; /alerts?fire_id= has the alerts of a retired one")
    return fire


@dataclass(frozen=True)
class _Fires:
    store: Store
    cache: FireCache
    regions: Callable[[], Regions]
    guard: Guard | None

    async def collection(self, request: web.Request) -> web.Response:
        chosen = self._chosen(request)
        body = await asyncio.to_thread(
            lambda: orjson.dumps({"type": "FeatureCollection", "features": list(chosen)})
        )
        return tagged_reply(request, body, GEOJSON)

    async def kml(self, request: web.Request) -> web.Response:
        chosen = self._chosen(request)
        body = await asyncio.to_thread(lambda: fire_kml.render(orjson.loads(orjson.dumps(list(chosen)))))
        return tagged_reply(request, body, fire_kml.MEDIA_TYPE)

    async def one(self, request: web.Request) -> web.Response:
        fire, holder = await live_fire(self.store, request), self.guard and self.guard.known(request)

        def described() -> dict[str, Any]:
            feature, actions = fire_feature(fire), actions_on(self.store, fire.id, *fire.merged_ids)
            feature["properties"] |= fire_story(fire) | ResponseState.of(actions, fire).describe()
            if holder and holder.acts_in(fire.regions):
                feature["properties"]["actions"] = [action.describe() for action in actions]
            return feature

        return json_reply(await asyncio.to_thread(described), content_type=GEOJSON)

    def _chosen(self, request: web.Request) -> Iterator[dict[str, Any]]:
        """The request is checked at once. The features are made as they are taken, which wants a thread."""
        require_only(request, *(name for name in FILTERS if name != "kind"), "status")
        wanted, concern = alert_filter(request, self.regions().names), concern_of(request)
        matches = _matcher(wanted, choices(request, "status", Status), bounds_of(request))

        def features() -> Iterator[dict[str, Any]]:
            cases = Casebook.read(self.store)
            for view in self.cache.current():
                if matches(view) and concern.met_by(_ranked(view.summary)):
                    actions = cases.on(*view.ids)
                    response = ResponseState.of(actions, view.fire) if actions else ResponseState()
                    yield view.feature_with(response.describe())

        return features()

    async def region_outlines(self, request: web.Request) -> web.Response:
        require_only(request, "simplified")
        body = await asyncio.to_thread(_region_outlines, self.regions(), flag(request, "simplified"))
        return tagged_reply(request, body, GEOJSON)


@lru_cache(maxsize=2)
def _region_outlines(regions: Regions, simplified: bool) -> bytes:
    features = regions.features()
    for feature in features if simplified else ():
        shape = shapely.geometry.shape(feature["geometry"])
        simple = shape.simplify(math.sqrt(shape.area) / _SIMPLE_OUTLINE_STEPS)
        feature["geometry"] = shapely.geometry.mapping(shapely.transform(simple, lambda xy: xy.round(5)))
    return orjson.dumps({"type": "FeatureCollection", "features": features})


def _ranked(fire: dict[str, Any]) -> dict[str, Any]:
    """Heat that is not yet confirmed has no priority, and counts as low."""
    return fire | {"priority": fire["priority"] or Priority.LOW}


def _matcher(
    wanted: AlertFilter, statuses: frozenset[Status], bounds: Bounds | None
) -> Callable[[FireView], bool]:
    regions = {region.casefold() for region in wanted.regions}
    since, until = (None if time is None else format_time(time) for time in (wanted.since, wanted.until))

    def matches(fire: FireView) -> bool:
        facts = fire.summary
        return (
            (not wanted.sources or facts["source"] in wanted.sources)
            and (not statuses or facts["status"] in statuses)
            and (not regions or any(region.casefold() in regions for region in facts["regions"]))
            and (wanted.fire_id is None or wanted.fire_id in fire.ids)
            and (since is None or facts["last_seen"] >= since)
            and (until is None or facts["first_seen"] < until)
            and (bounds is None or bounds.reach(*fire.middle, fire.radius_km))
        )

    return matches
