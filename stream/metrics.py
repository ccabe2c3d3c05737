"""Prometheus metrics. Every label's values come from the code or the config, never from the data."""

import time
from collections.abc import Iterator

from aiohttp import web
from prometheus_client import CollectorRegistry, Counter, Gauge, Histogram, ProcessCollector
from prometheus_client.exposition import choose_encoder
from prometheus_client.metrics_core import GaugeMetricFamily, Metric
from prometheus_client.registry import Collector

from alerts.alert import Kind
from alerts.storage.feeds import is_watching, read_feeds
from alerts.storage.store import Store
from processors.detections import Source
from processors.detector import ScanResult

_WORK_BUCKETS = (0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 5, 10, 30, 60, 300, 3600)
_AGE_BUCKETS = (10, 30, 60, 120, 300, 600, 900, 1800, 3600, 7200, 10800, 21600, 86400)


class Metrics:
    def __init__(self, store: Store) -> None:
        self.registry = CollectorRegistry()
        ProcessCollector(registry=self.registry)
        self.registry.register(_FeedCollector(store))

        self.observation_to_alert = self._seconds(
            "observation_to_alert", "From the scan to its alert.", _AGE_BUCKETS
        )
        self.arrival_to_alert = self._seconds("arrival_to_alert", "From a scan's last file to its alert.")
        self.observation_to_delivery = self._seconds(
            "observation_to_delivery", "From the scan to the subscriber.", _AGE_BUCKETS
        )
        self.arrival_to_delivery = self._seconds(
            "arrival_to_delivery", "From a scan's last file to the subscriber."
        )
        self.stage = self._seconds("stage", "Time spent in a stage for one scan.", _WORK_BUCKETS, "stage")

        self.arrivals = self._counter("arrivals", "Arrival events, repeats included.")
        self.scans = self._counter("scans", "Scans and hotspot files finished.", "outcome")
        self.pixels = self._counter("pixels", "Pixels examined.", "class")
        self.detections = self._counter("detections", "Hot pixels that reached the tracker.")
        self.rejections = self._counter("rejections", "Hot candidates refused.", "reason")
        self.held_back = self._counter("held_back", "Sightings that raised no alert.", "reason")
        self.alerts = self._counter("alerts", "Alerts issued.", "kind", "source")
        self.stale_alerts = self._counter("stale_alerts", "Alerts recorded but too old to page anybody.")
        self.dead_letters = self._counter("dead_letters", "Inputs given up on.")
        self.deliveries = self._counter("deliveries", "Attempts to push an alert.", "channel", "outcome")

        self.ready = self._gauge("ready", "1 while /readyz says ready.")
        self.config_valid = self._gauge("config_valid", "0 while a changed config is refused.")
        self.config_valid.set(1)
        self.live_fires = self._gauge("live_fires", "Fires that the tracker follows.")
        self.queue_depth = self._gauge("queue_depth", "Items that wait.", "queue")
        self.queue_age = self._gauge(
            "queue_oldest_age_seconds", "How long the oldest item has waited.", "queue"
        )
        self.consumer_lag = self._gauge("consumer_lag_messages", "Kafka messages not yet finished.", "topic")

        # A series that starts at 1 has no increase, so the first failure would page nobody.
        for outcome in ("complete", "partial", "failed"):
            self.scans.labels(outcome)
        for kind in Kind:
            for source in Source:
                self.alerts.labels(kind, source)

    def count_scan(self, result: ScanResult) -> None:
        for stage, seconds in result.stage_seconds.items():
            self.stage.labels(stage).observe(seconds)
        for name, pixels in result.class_counts.items():
            self.pixels.labels(name).inc(pixels)
        if rejected := result.overpass.rejected:
            for reason in rejected["reason"].tolist():
                self.rejections.labels(reason).inc()

    def route(self) -> web.RouteDef:
        async def scrape(request: web.Request) -> web.Response:
            encode, content_type = choose_encoder(request.headers.get("Accept", ""))
            return web.Response(body=encode(self.registry), headers={"Content-Type": content_type})

        return web.get("/metrics", scrape)

    def _counter(self, name: str, meaning: str, *labels: str) -> Counter:
        return Counter(f"emberwatch_{name}", meaning, labels, registry=self.registry)

    def _gauge(self, name: str, meaning: str, *labels: str) -> Gauge:
        return Gauge(f"emberwatch_{name}", meaning, labels, registry=self.registry)

    def _seconds(
        self, name: str, meaning: str, buckets: tuple[float, ...] = _WORK_BUCKETS, *labels: str
    ) -> Histogram:
        return Histogram(
            f"emberwatch_{name}_seconds", meaning, labels, buckets=buckets, registry=self.registry
        )


class _FeedCollector(Collector):
    """Read from the store at each scrape, so that a stalled feed is still known after a restart."""

    MOST_FEEDS = 200  # a hotspot file can name any satellite

    def __init__(self, store: Store) -> None:
        self._store = store
        self._started_at = time.time()

    def collect(self) -> Iterator[Metric]:
        labels = ("kind", "feed")
        last = GaugeMetricFamily(
            "emberwatch_feed_last_success_timestamp_seconds",
            "A satellite's newest scan, or a source's last good poll (without one, the service's start).",
            labels=labels,
        )
        limit = GaugeMetricFamily(
            "emberwatch_feed_stale_after_seconds", "The age at which a feed counts as stalled.", labels=labels
        )
        feeds = read_feeds(self._store)
        for feed in feeds[-self.MOST_FEEDS :]:
            last.add_metric((feed.kind, feed.name), feed.last_success_at or self._started_at)
            limit.add_metric((feed.kind, feed.name), feed.stale_after_s)
        yield last
        yield limit
        yield GaugeMetricFamily(
            "emberwatch_watching",
            "1 while some satellite's scans or some hotspot list's polls are fresh.",
            is_watching(feeds, time.time()),
        )
