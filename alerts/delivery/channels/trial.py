"""A test alert, sent straight to one endpoint. It enters neither the alert log nor a queue."""

import secrets
import time

from alerts.alert import Alert, Kind
from alerts.delivery.channels.contract import Destination
from alerts.delivery.queue.sender import Sender
from alerts.formats.message import Message


async def send_test(destination: Destination) -> Alert:
    """Raises DeliveryError if the endpoint does not take it."""
    subscription, now = destination.subscription, time.time()
    alert = Alert(
        id=f"a-{secrets.token_hex(8)}",
        # In the open Atlantic: a system that overlooks the mark must not send anybody to a real place.
        longitude=0.0,
        latitude=0.0,
        kind=Kind.NEW,
        reason="test",
        source=subscription.sources[0],
        fire_id=f"f-{secrets.token_hex(6)}",
        sequence=1,
        observed_at=now,
        issued_at=now,
        satellite="TEST",
        sensor="test",
        confidence=1.0,
        frp_mw=100.0,
        pixels=1,
        location_error_km=1.0,
        place="a test, not a fire",
        regions=subscription.regions[:1],
        details={"test": True},
    )
    sender = Sender(destination)
    try:
        await sender.send([Message(alert)])
    finally:
        await sender.close()
    return alert
