"""The HTTP server of both engines."""

import logging
import os
from collections.abc import AsyncIterator, Collection
from contextlib import asynccontextmanager

from aiohttp import web

from alerts.tracking.views.stored import FireCache
from alerts.web import action_routes, alert_routes, dispatch_routes, fire_routes, health, picture_routes
from alerts.web.app import build_app
from alerts.web.auth import Guard
from alerts.web.cors import allow_origins
from alerts.web.limits import limits
from alerts.web.map import routes as map_routes
from processors.errors import ConfigError
from stream.arrival import Intake
from stream.ingest.granule_route import granule_route
from stream.runtime import Runtime

# Event streams never end by themselves, and their clients resume.
SHUTDOWN_WAIT_S = 0.25

log = logging.getLogger(__name__)


def service_app(runtime: Runtime, intake: Intake) -> web.Application:
    store, settings = runtime.store, runtime.settings
    guard = Guard(settings.api, store)
    fires = FireCache(store)

    def region_names() -> Collection[str]:
        return runtime.regions.names

    app = build_app(
        [
            *alert_routes.routes(store, region_names),
            *fire_routes.routes(store, fires, lambda: runtime.regions, guard),
            *action_routes.routes(runtime.ledger, guard, lambda: runtime.regions),
            *picture_routes.routes(store),
            *map_routes.routes(settings.map, fires, runtime.places, lambda: runtime.regions, guard),
            *dispatch_routes.routes(
                runtime.ledger, guard, settings.delivery, settings.formats, lambda: runtime.regions
            ),
            *health.routes(store, lambda: list(runtime.obstacles.values())),
            granule_route(guard, runtime.downloader, intake),
            runtime.metrics.route(),
        ],
        [limits(settings.api), guard.privacy],
    )
    allow_origins(app, settings.api.cors_origins)
    return app


@asynccontextmanager
async def serving_http(runtime: Runtime, intake: Intake) -> AsyncIterator[str]:
    """Yields the server's URL."""
    host, port = runtime.settings.http.host, runtime.settings.http.port
    runner = web.AppRunner(service_app(runtime, intake), access_log=None, shutdown_timeout=SHUTDOWN_WAIT_S)
    await runner.setup()
    try:
        try:
            await web.TCPSite(runner, host, port).start()
        except OSError as error:
            cause = os.strerror(error.errno) if error.errno and error.errno > 0 else error
            raise ConfigError(f"cannot listen on {host}:{port}: {cause}; choose another --port") from error
        url = runtime.settings.http.model_copy(update={"port": runner.addresses[0][1]}).local_url
        log.info("listening on %s", url)
        yield url
    finally:
        await runner.cleanup()
