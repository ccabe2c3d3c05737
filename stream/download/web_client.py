"""GET requests to the servers that files and feeds come from. No error repeats a URL: it may hold a key."""

import base64
import os
from collections.abc import AsyncIterator, Callable, Mapping
from contextlib import asynccontextmanager, nullcontext

import aiohttp
from yarl import URL

from alerts.storage.backoff import retry_after_s
from processors.errors import InputError

_MOST_REDIRECTS = 5
_REDIRECTS = (301, 302, 303, 307, 308)
_SILENCE_S = 60.0
_LOOPBACK = ("localhost", "127.0.0.1", "::1")


class RemoteError(OSError):
    """A server failed, in a way that may pass."""

    def __init__(self, message: str, retry_after_s: float = 0.0) -> None:
        super().__init__(message)
        self.retry_after_s = retry_after_s


def session_for(url: URL, timeout_s: float) -> aiohttp.ClientSession:
    """For several requests to one server, which then share its connections."""
    return aiohttp.ClientSession(
        timeout=aiohttp.ClientTimeout(total=timeout_s, sock_connect=_SILENCE_S / 4, sock_read=_SILENCE_S),
        headers={"User-Agent": "emberwatch", "Accept-Encoding": "identity"},
        auto_decompress=False,
        read_bufsize=1 << 20,
        trust_env=url.host not in _LOOPBACK,  # a proxy from the environment, and ~/.netrc
    )


@asynccontextmanager
async def get(
    url: URL,
    what: str,
    timeout_s: float,
    may_follow: Callable[[URL], None] | None = None,
    headers: Mapping[str, str] | None = None,
    session: aiohttp.ClientSession | None = None,
) -> AsyncIterator[aiohttp.ClientResponse]:
    """A reply of any status, with its body as it was sent. `what` names the request in errors.

    A redirect is followed only if there is a `may_follow`, and it does not raise.
    """
    try:
        async with nullcontext(session) if session else session_for(url, timeout_s) as client:
            for _ in range(_MOST_REDIRECTS + 1):
                plain, login = _with_login_apart(url)
                async with client.get(
                    plain, headers={**(headers or {}), **login}, allow_redirects=False
                ) as reply:
                    if not (may_follow and reply.status in _REDIRECTS and "Location" in reply.headers):
                        yield reply
                        return
                    url = _target(url, reply.headers["Location"], what)
                may_follow(url)
            raise RemoteError(f"{what}: redirected more than {_MOST_REDIRECTS} times")
    except TimeoutError:
        raise RemoteError(f"{what}: {url.host} did not answer in time") from None
    except aiohttp.ClientError as error:
        raise RemoteError(f"{what}: {_cause(error, url)}") from None


async def read_capped(reply: aiohttp.ClientResponse, what: str, max_bytes: int) -> bytes:
    body = bytearray()
    async for chunk in reply.content.iter_any():
        body += chunk
        if len(body) > max_bytes:
            raise RemoteError(f"{what}: the answer is longer than {max_bytes:,} bytes")
    return bytes(body)


def refusal(reply: aiohttp.ClientResponse, what: str, detail: str = "") -> RemoteError:
    wait_s = retry_after_s(reply.headers.get("Retry-After", ""))
    message = f"{what}: {reply.url.host} answered HTTP {reply.status}" + (f" ({detail})" if detail else "")
    return RemoteError(message, wait_s)


def _target(url: URL, location: str, what: str) -> URL:
    try:
        target = url.join(URL(location, encoded=True))
        if target.host and target.port:  # they are parsed only when asked for
            return target
    except ValueError:
        pass
    raise InputError(what, f"{url.host} redirected to something that is no web address")


def _with_login_apart(url: URL) -> tuple[URL, dict[str, str]]:
    """aiohttp sends a URL's password in Latin-1. One with other letters goes in UTF-8, as in RFC 7617."""
    login = f"{url.user or ''}:{url.password or ''}"
    if max(login) <= "\xff":
        return url, {}
    return url.with_user(None), {"Authorization": f"Basic {base64.b64encode(login.encode()).decode()}"}


def _cause(error: aiohttp.ClientError, url: URL) -> str:
    if isinstance(error, aiohttp.ClientSSLError):
        return f"the TLS certificate or handshake of {url.host} was not accepted"
    if isinstance(error, aiohttp.ClientConnectorError):
        reason = os.strerror(error.errno) if error.errno and error.errno > 0 else error.strerror
        return f"cannot connect to {url.host}: {reason}"
    return f"the answer of {url.host} broke off ({type(error).__name__})"
