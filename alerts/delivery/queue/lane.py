"""A subscriber with the courier that serves it."""

import asyncio
from dataclasses import dataclass

from alerts.delivery.queue.courier import Courier
from alerts.delivery.subscribers import Subscriber


@dataclass
class Lane:
    subscriber: Subscriber
    courier: Courier
    task: asyncio.Task[None]
