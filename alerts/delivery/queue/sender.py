"""One attempt at one endpoint: its time-out, its address guard, and a failure in safe words."""

import asyncio
import logging
import os
import socket
import ssl
import time
import traceback
from collections.abc import Sequence
from contextlib import nullcontext

from alerts.delivery.channels.addresses import ForbiddenAddressError
from alerts.delivery.channels.contract import (
    Blame,
    Channel,
    DeliveryError,
    Destination,
    Parcel,
    SharedChannel,
)
from alerts.delivery.channels.own_thread import OwnThread
from alerts.delivery.channels.registry import build_channel, channel_name

MOST_PATIENCE = 8  # time-outs

log = logging.getLogger(__name__)


class Sender:
    def __init__(self, destination: Destination) -> None:
        self.destination = destination
        self.channel_name = channel_name(destination.subscription)
        self.recipients: Sequence[str] = ("",)  # known once the channel is loaded
        self._channel: Channel | None = None
        self._shared: SharedChannel | None = None
        self._patience = 1

    @property
    def is_prepared(self) -> bool:
        return self._channel is not None

    async def prepare(self) -> Channel:
        """Load the channel, so that the first alert need not wait for that."""
        if self._channel is None:
            try:
                self._channel = await OwnThread().run(lambda: build_channel(self.destination))
            except ValueError as error:
                raise DeliveryError(str(error)) from None
            except Exception as error:
                raise _unexpected(error, Blame.ENDPOINT) from None
            if isinstance(self._channel, SharedChannel):
                self._shared, self.recipients = self._channel, self._channel.recipients
        return self._channel

    async def send(self, messages: Sequence[Parcel], recipient: str = "") -> None:
        """To one recipient, or to all. Raises DeliveryError and nothing else."""
        guard, usual_s = self.destination.guard, self.destination.delivery.timeout
        timeout_s, started = usual_s * self._patience, time.monotonic()
        try:
            channel = self._channel or await self.prepare()
            with guard.enforced() if guard else nullcontext():
                async with asyncio.timeout(timeout_s):
                    if recipient and self._shared:
                        await self._shared.send_to(recipient, messages)
                    else:
                        await channel.send(messages)
        except DeliveryError:
            raise
        except TimeoutError:
            # One that is only slow would otherwise get its first alert for ever, and never a second.
            self._patience = min(2 * self._patience, MOST_PATIENCE)
            raise DeliveryError(f"no answer within {timeout_s:g} s") from None
        except OSError as error:
            raise DeliveryError(_cause(error)) from None
        except Exception as error:
            raise _unexpected(error, Blame.UNCLEAR) from None
        if time.monotonic() - started < usual_s:
            self._patience = 1

    async def close(self) -> None:
        try:
            if self._channel:
                await self._channel.close()
        except Exception as error:
            _unexpected(error, Blame.ENDPOINT)


def _unexpected(error: Exception, blame: Blame) -> DeliveryError:
    # A fault in one channel must stop no other. Its text is left out: it could quote the URL.
    log.error("%s in %s", type(error).__name__, "".join(traceback.format_tb(error.__traceback__)))
    return DeliveryError(f"unexpected {type(error).__name__}", blame)


def _cause(error: OSError) -> str:
    match error:
        case ForbiddenAddressError():
            return str(error)
        case ssl.SSLCertVerificationError():
            return f"the TLS certificate is not trusted: {error.verify_message}"
        case ssl.SSLError():
            return f"TLS failed: {error.reason}"
        case socket.gaierror():
            return "the host name does not resolve"
    return os.strerror(error.errno) if error.errno else "the connection failed"
