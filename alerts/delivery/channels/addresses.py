"""Keeps subscriptions made through the API away from this machine and its private networks.

The address is judged at the moment of connecting, so neither a redirect nor a name whose answer changes
gets round it.
"""

import socket
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from functools import cache
from ipaddress import IPv4Address, IPv4Network, IPv6Address, IPv6Network, ip_address
from typing import Any

_NAT64 = IPv6Network("64:ff9b::/96")

LookUp = Callable[[str], Sequence[str]]


class ForbiddenAddressError(PermissionError):
    def __init__(self) -> None:
        super().__init__(
            "the host has a loopback, private or link-local address;"
            " the operator can allow it in delivery.allowed_networks"
        )


def look_up(host: str) -> list[str]:
    """A host's addresses. It blocks."""
    return [str(found[4][0]) for found in socket.getaddrinfo(host, None, type=socket.SOCK_STREAM)]


@dataclass(frozen=True)
class AddressGuard:
    allowed: tuple[IPv4Network | IPv6Network, ...] = ()
    look_up: LookUp = look_up

    def permits(self, text: str) -> bool:
        try:
            address = _unwrapped(ip_address(text))
        except ValueError:
            return False
        if any(address in network for network in self.allowed):
            return True
        site_local = isinstance(address, IPv6Address) and address.is_site_local
        return address.is_global and not (address.is_multicast or address.is_reserved or site_local)

    def check_host(self, host: str) -> None:
        """An early answer for whoever registers the host. It blocks."""
        try:
            addresses = [str(ip_address(host))]
        except ValueError:
            try:
                addresses = list(self.look_up(host))
            except (OSError, UnicodeError):
                return  # it may resolve later, and is judged then
        if not all(map(self.permits, addresses)):
            raise ForbiddenAddressError

    @contextmanager
    def enforced(self) -> Iterator[None]:
        """Judge every connection that this thread or task makes in the block, through whatever library."""
        _install_hook()
        refused: list[object] = []
        token = _in_force.set((self, refused))
        try:
            yield
        except Exception:
            # Libraries hide the cause behind errors of their own.
            if refused:
                raise ForbiddenAddressError from None
            raise
        finally:
            _in_force.reset(token)


_in_force: ContextVar[tuple[AddressGuard, list[object]] | None] = ContextVar("address_guard", default=None)


@cache
def _install_hook() -> None:
    # Apprise's services open their own sockets in many ways. An audit hook (PEP 578) sees them all.
    sys.addaudithook(_judge_connection)


def _judge_connection(event: str, arguments: tuple[Any, ...]) -> None:
    if event in ("socket.connect", "socket.sendto") and (in_force := _in_force.get()):
        guard, refused = in_force
        target = arguments[1]
        if not (isinstance(target, tuple) and guard.permits(target[0])):
            refused.append(target)
            raise ForbiddenAddressError


def _unwrapped(address: IPv4Address | IPv6Address) -> IPv4Address | IPv6Address:
    """The IPv4 address that an IPv6 one stands for, if it does."""
    if isinstance(address, IPv4Address):
        return address
    if address in _NAT64:
        return IPv4Address(address.packed[-4:])
    return address.ipv4_mapped or address.sixtofour or address
