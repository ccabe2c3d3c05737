"""The aiohttp application, and the forms that its replies share."""

import logging
from collections.abc import Iterable, Mapping

import orjson
from aiohttp import web
from aiohttp.typedefs import Handler, Middleware

from alerts.storage.store import StoreError

GEOJSON = "application/geo+json"

log = logging.getLogger(__name__)


class RequestError(Exception):
    """Ends a request with this status and `{"error": message}`."""

    def __init__(self, status: int, message: str, headers: Mapping[str, str] | None = None) -> None:
        super().__init__(message)
        self.status = status
        self.headers = headers


def json_reply(value: object, status: int = 200, content_type: str = "application/json") -> web.Response:
    return web.Response(body=orjson.dumps(value), status=status, content_type=content_type)


def build_app(
    routes: Iterable[web.AbstractRouteDef], middlewares: Iterable[Middleware] = ()
) -> web.Application:
    # aiohttp would unpack even a refused body, and a small one can hold up the event loop for seconds.
    app = web.Application(
        middlewares=[_errors_as_json, *middlewares], handler_args={"auto_decompress": False}
    )
    app.add_routes(routes)
    app.on_response_prepare.append(_common_headers)
    return app


@web.middleware
async def _errors_as_json(request: web.Request, handler: Handler) -> web.StreamResponse:
    try:
        return await handler(request)
    except RequestError as error:
        reply = json_reply({"error": str(error)}, error.status)
        reply.headers.update(error.headers or {})
        return reply
    except StoreError as error:
        log.error("%s", error)
        return json_reply({"error": "the store is not available, and nothing was saved; try again"}, 503)


async def _common_headers(_: web.Request, response: web.StreamResponse) -> None:
    response.headers.setdefault("X-Content-Type-Options", "nosniff")
    # A cached answer about fires is a wrong one.
    response.headers.setdefault("Cache-Control", "no-cache")
