"""The alias table: released modules and names that have moved, and keep importing from where they were.

All three packages install it when they are imported. The project's own code uses only the present names.
"""

from __future__ import annotations

import sys
from collections.abc import Sequence
from functools import partial
from importlib import import_module
from importlib.machinery import ModuleSpec, PathFinder
from types import ModuleType
from typing import Any

MODULES = {
    "alerts.actions.standing": "alerts.actions.response",
    "alerts.backoff": "alerts.storage.backoff",
    "alerts.borders": "alerts.places.borders",
    "alerts.delivery.addresses": "alerts.delivery.channels.addresses",
    "alerts.delivery.areas": "alerts.delivery.routing.areas",
    "alerts.delivery.composer": "alerts.delivery.queue.composer",
    "alerts.delivery.courier": "alerts.delivery.queue.courier",
    "alerts.delivery.journal": "alerts.delivery.queue.journal",
    "alerts.delivery.lane": "alerts.delivery.queue.lane",
    "alerts.delivery.looks": "alerts.delivery.routing.offers",
    "alerts.delivery.outbox": "alerts.delivery.queue.outbox",
    "alerts.delivery.records": "alerts.delivery.queue.records",
    "alerts.delivery.renamed_regions": "alerts.delivery.routing.renamed_regions",
    "alerts.delivery.retention": "alerts.delivery.queue.retention",
    "alerts.delivery.router": "alerts.delivery.routing.router",
    "alerts.delivery.sender": "alerts.delivery.queue.sender",
    "alerts.delivery.silences": "alerts.delivery.routing.silences",
    "alerts.delivery.trial": "alerts.delivery.channels.trial",
    "alerts.delivery.troubles": "alerts.delivery.notices.troubles",
    "alerts.delivery.watchman": "alerts.delivery.notices.notifier",
    "alerts.feeds": "alerts.storage.feeds",
    "alerts.gazetteer": "alerts.places.gazetteer",
    "alerts.ledger": "alerts.storage.ledger",
    "alerts.past_fires": "alerts.storage.past_fires",
    "alerts.records": "alerts.storage.records",
    "alerts.scoring": "alerts.evaluation.perimeters",
    "alerts.secret": "alerts.delivery.secret",
    "alerts.selection": "alerts.delivery.routing.selection",
    "alerts.store": "alerts.storage.store",
    "alerts.store_schema": "alerts.storage.schema",
    "alerts.towns": "alerts.places.towns",
    "alerts.tracking.announcer": "alerts.compat.tracking",
    "alerts.tracking.births": "alerts.tracking.linking.births",
    "alerts.tracking.claims": "alerts.tracking.linking.claims",
    "alerts.tracking.classification": "alerts.tracking.judging.classification",
    "alerts.tracking.clock": "alerts.tracking.fire.clock",
    "alerts.tracking.corroboration": "alerts.tracking.judging.confirmation",
    "alerts.tracking.detached": "alerts.tracking.linking.detached",
    "alerts.tracking.endings": "alerts.tracking.judging.endings",
    "alerts.tracking.explanation": "alerts.tracking.views.explanation",
    "alerts.tracking.explanation_text": "alerts.tracking.views.explanation_text",
    "alerts.tracking.features": "alerts.tracking.views.features",
    "alerts.tracking.follower": "alerts.compat.tracking",
    "alerts.tracking.ground": "alerts.tracking.fire.ground",
    "alerts.tracking.history": "alerts.tracking.fire.history",
    "alerts.tracking.index": "alerts.tracking.fire.index",
    "alerts.tracking.land": "alerts.tracking.fire.land",
    "alerts.tracking.neighbourhood": "alerts.tracking.fire.neighbourhood",
    "alerts.tracking.neighbours": "alerts.tracking.linking.neighbours",
    "alerts.tracking.outline": "alerts.tracking.views.outline",
    "alerts.tracking.past": "alerts.tracking.fire.retired",
    "alerts.tracking.pixels": "alerts.tracking.linking.pixels",
    "alerts.tracking.policy": "alerts.compat.policy",
    "alerts.tracking.priority": "alerts.tracking.judging.priority",
    "alerts.tracking.repeats": "alerts.tracking.fire.repeats",
    "alerts.tracking.retired": "alerts.tracking.fire.retired",
    "alerts.tracking.sighting": "alerts.tracking.linking.sighting",
    "alerts.tracking.site_list": "alerts.tracking.views.site_list",
    "alerts.tracking.sites": "alerts.tracking.judging.sites",
    "alerts.tracking.sources": "alerts.tracking.judging.classification",
    "alerts.tracking.spotting": "alerts.tracking.linking.spot_fires",
    "alerts.tracking.spread": "alerts.tracking.fire.spread",
    "alerts.unlogged": "alerts.storage.unlogged",
    "processors.ground": "processors.underlay",
    "stream.allowed": "stream.download.allowed",
    "stream.archive": "stream.offline.archive",
    "stream.assembly": "stream.pipeline.assembly",
    "stream.aws": "stream.download.aws",
    "stream.backoff": "alerts.storage.backoff",
    "stream.backups": "stream.service.backups",
    "stream.batch": "stream.offline.timeline",
    "stream.checks": "stream.config.checks",
    "stream.cluster.follow": "stream.cluster.subscriber",
    "stream.cluster.inbox": "stream.cluster.assignment",
    "stream.cluster.link": "stream.cluster.worker_context",
    "stream.cluster.settings": "stream.config.kafka",
    "stream.comparing": "stream.offline.comparison",
    "stream.config_file": "stream.config.file",
    "stream.crashes": "stream.pipeline.crash_guard",
    "stream.delivering": "stream.service.delivery",
    "stream.download_settings": "stream.config.downloads",
    "stream.downloads": "stream.download.downloader",
    "stream.feeding": "stream.ingest.all_sources",
    "stream.fetching": "stream.offline.past_scans",
    "stream.finished": "stream.pipeline.finished_scans",
    "stream.folders": "stream.ingest.folders",
    "stream.follow": "stream.embedded.subscriber",
    "stream.housekeeping": "stream.service.housekeeping",
    "stream.http": "stream.service.http",
    "stream.latency": "stream.pipeline.latency",
    "stream.logs": "stream.service.logs",
    "stream.messages": "stream.ingest.messages",
    "stream.messages.announced": "stream.ingest.messages.announced",
    "stream.messages.forms": "stream.ingest.messages.forms",
    "stream.messages.parsing": "stream.ingest.messages.parsing",
    "stream.reloading": "stream.config.reloading",
    "stream.replay": "stream.offline.replay",
    "stream.s3": "stream.download.s3",
    "stream.scheduler": "stream.pipeline.scheduler",
    "stream.sources": "stream.ingest.sources",
    "stream.sources.bucket": "stream.ingest.sources.bucket",
    "stream.sources.firms": "stream.ingest.sources.firms",
    "stream.sources.firms_api": "stream.ingest.sources.firms_api",
    "stream.sources.firms_looks": "stream.ingest.sources.firms_overpasses",
    "stream.sources.goes": "stream.config.goes",
    "stream.sources.granule_route": "stream.ingest.granule_route",
    "stream.sources.polling": "stream.ingest.sources.polling",
    "stream.sources.reach": "stream.config.reach",
    "stream.sources.registry": "stream.ingest.sources.registry",
    "stream.sources.settings": "stream.config.sources",
    "stream.sources.source": "stream.ingest.sources.poller",
    "stream.sources.sqs": "stream.ingest.sources.sqs",
    "stream.starter_config": "stream.config.starter",
    "stream.state": "stream.service.state",
    "stream.tracking_step": "stream.pipeline.tracking_step",
    "stream.watch": "stream.ingest.folder_watch",
    "stream.web_client": "stream.download.web_client",
    "stream.work": "stream.pipeline.scan_worker",
}

# Each key names the module as it is called today.
NAMES = {
    "alerts.actions.response:Standing": "alerts.actions.response:ResponseState",
    "alerts.delivery.notices.notifier:Watchman": "alerts.delivery.notices.notifier:HealthNotifier",
    "alerts.delivery.routing.selection:Concern": "alerts.delivery.routing.selection:FireFilter",
    "alerts.delivery.routing.selection:ConcernFilter": "alerts.delivery.routing.selection:StreamFilter",
    "alerts.tracking.fire:Told": "alerts.tracking.fire.alert_history:AlertHistory",
    "alerts.tracking.linking.claims:renew_hold": "alerts.tracking.linking.claims:renew_claim",
    "alerts.tracking.linking.claims:outgrown": "alerts.tracking.linking.spot_fires:needs_own_crews",
    "alerts.tracking.fire:Spot": "alerts.tracking.fire.record:AlertPoint",
    "alerts.formats.exports:inert": "processors.text.inert:inert",
    "alerts.tracking.settings:DAY_S": "processors.times:DAY_S",
    "alerts.tracking.settings:HOUR_S": "processors.times:HOUR_S",
    "stream.cli.console:printable": "processors.text.inert:printable",
    "alerts.tracking.judging.classification:Verdict": "alerts.tracking.judging.classification:Classification",
    "alerts.tracking.fire.history:History": "alerts.tracking.fire.history:FireHistory",
    "alerts.tracking.fire.retired:Past": "alerts.tracking.fire.retired:RetiredFires",
    "processors.algorithms.algorithm:Look": "processors.algorithms.algorithm:SceneContext",
    "processors.algorithms.algorithm:Verdict": "processors.algorithms.algorithm:Findings",
    "processors.history:History": "processors.history:ScanHistory",
    "processors.stages.artefacts:Heat": "processors.stages.artefacts:HotPixels",
    "processors.stages.candidates:Reason": "processors.stages.candidates:Rejection",
    "processors.underlay:Ground": "processors.underlay:Underlay",
    "stream.cluster.assignment:Inbox": "stream.cluster.assignment:Assignment",
    "stream.cluster.state_format:Shelf": "stream.cluster.state_format:StatePartition",
    "stream.cluster.worker_context:Link": "stream.cluster.worker_context:WorkerContext",
    "stream.config.reloading:run_reloading": "stream.service.reloading:run_reloading",
    "stream.config:DAY_S": "processors.times:DAY_S",
    "stream.config:FORMAT_VERSION": "stream.config.settings:FORMAT_VERSION",
    "stream.config:HttpSettings": "stream.config.settings:HttpSettings",
    "stream.config:LogSettings": "stream.config.settings:LogSettings",
    "stream.config:RetentionSettings": "stream.config.settings:RetentionSettings",
    "stream.config:Settings": "stream.config.settings:Settings",
    "stream.config:load_settings": "stream.config.settings:load_settings",
    "stream.config:sections_in": "stream.config.settings:sections_in",
    "stream.demo.afternoon:Heat": "stream.demo.afternoon:SimulatedHeat",
    "stream.demo.afternoon:Scan": "stream.demo.afternoon:SimulatedScan",
    "stream.download.aws:require_boto3": "stream.config.checks:require_boto3",
    "stream.ingest.sources.firms_overpasses:Look": "stream.ingest.sources.firms_overpasses:OverpassRows",
    "stream.ingest.sources.poller:Source": "stream.ingest.sources.poller:Poller",
    "stream.offline.comparison:alerted_pixels": "alerts.evaluation.comparison:alerted_pixels",
    "stream.offline.comparison:comparison_rows": "alerts.evaluation.comparison:comparison_rows",
    "stream.offline.timeline:files_at": "stream.ingest.folders:files_at",
    "stream.offline.timeline:read_list": "processors.hotspots.registry:read_list",
    "stream.service.state:open_ledger": "stream.offline.ledger:open_ledger",
}

# Names that have left a module and kept their spelling: from where, to where, and which.
SPLIT = [
    ("alerts.delivery.routing", "alerts.compat.routing", "passes"),
    ("alerts.delivery.routing", "alerts.delivery.routing.region_index", "RegionIndex"),
    ("alerts.delivery.routing.router", "alerts.delivery.routing.barriers", "FIRE_REACH_KM"),
    ("alerts.tracking.fire", "alerts.tracking.fire.persistence", "Persistence in_small_hours"),
    (
        "alerts.tracking.fire",
        "alerts.tracking.fire.record",
        "FIRE_PREFIX RECORD_VERSION Fire Status derive_id",
    ),
    ("alerts.tracking.linking", "alerts.compat.tracking", "search_km may_merge"),
    ("alerts.tracking.linking", "alerts.tracking.linking.links", "SOURCES HALF_DIAGONAL Contacts Links link"),
    ("alerts.tracking.linking.claims", "alerts.tracking.linking.spot_fires", "ember_km"),
    ("alerts.tracking.views", "alerts.tracking.views.stored", "find_fire feature_of stored_fires"),
    ("alerts.tracking.views", "alerts.tracking.views.stored", "FireView FireCache"),
    ("alerts.tracking.views.features", "alerts.tracking.judging.situation", "setting"),
]
NAMES |= {f"{old}:{name}": f"{new}:{name}" for old, new, names in SPLIT for name in names.split()}

_HOLDERS = frozenset(key.partition(":")[0] for key in NAMES)


def _moved_name(module: str, name: str) -> Any:
    if (target := NAMES.get(f"{module}:{name}")) is None:
        raise AttributeError(f"module {module!r} has no attribute {name!r}")
    home, _, present_name = target.partition(":")
    return getattr(import_module(home), present_name)


class _Alias:
    """Loads an old path as the very module that has the new one, so that the two never differ."""

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        sys.modules[module.__name__] = import_module(MODULES[module.__name__])


class _Holder:
    """Loads a module as its own loader does, and lets it answer for the names that have left it."""

    def __init__(self, loader: Any) -> None:
        self._loader = loader

    def __getattr__(self, name: str) -> Any:
        return getattr(self._loader, name)

    def exec_module(self, module: ModuleType) -> None:
        vars(module)["__getattr__"] = partial(_moved_name, module.__name__)
        self._loader.exec_module(module)


class _Finder:
    def find_spec(
        self, name: str, path: Sequence[str] | None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        loader: Any
        if name in MODULES:
            loader = _Alias()
            return ModuleSpec(name, loader)
        if name in _HOLDERS and (spec := PathFinder.find_spec(name, path)):
            loader = _Holder(spec.loader)
            spec.loader = loader
            return spec
        return None


sys.meta_path.insert(0, _Finder())
