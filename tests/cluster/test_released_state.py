"""The topics as the workers of the released commits left them."""

import json
from base64 import b64decode
from collections import Counter

import pytest
from kafka import OffsetAndMetadata, TopicPartition

from stream.cluster.message import Message
from stream.cluster.topics import ensure_topics
from tests.released import stored_desk_state
from tests.released.stored_state import SERVED, STORED, assert_goes_on

pytestmark = pytest.mark.cluster


def stored_messages(topics, stored):
    """An alert's position is its offset, so a foreign message stands in for each transaction mark."""
    messages = []
    for line in (stored / "kafka.jsonl").read_text().splitlines():
        each = json.loads(line)
        topic = getattr(topics, each["topic"])
        while topic == topics.log and sum(sent.topic == topic for sent in messages) < each["offset"]:
            messages.append(Message(topic, None, b""))
        headers = {name: b64decode(value) for name, value in each["headers"].items()}
        value = each["value"] and b64decode(each["value"])
        messages.append(Message(topic, b64decode(each["key"]), value, headers, each["partition"]))
    return messages


def restore(cluster, stored, config, unfinished_scan=None):
    topics = cluster.topics
    cluster.config.write_text(config + "".join(cluster.config.read_text().partition("[kafka]")[1:]))
    ensure_topics(cluster.kafka)
    cluster.send_messages(messages := stored_messages(topics, stored))
    done = (each for each in messages if not unfinished_scan or each.key != unfinished_scan)
    finished = Counter(TopicPartition(each.topic, each.partition) for each in done)
    for topic, group in ((topics.granules, topics.detect_group), (topics.detections, topics.track_group)):
        offsets = {
            at: OffsetAndMetadata(count, "", -1) for at, count in finished.items() if at.topic == topic
        }
        cluster.admin.alter_group_offsets(group, offsets)


def test_a_worker_goes_on_from_the_released_topics(cluster):
    # All was finished but the last arrival, whose scan waits for its other band.
    restore(cluster, STORED, (STORED / "emberwatch.toml").read_text(), b"G18-M1-20210701T101000")
    [worker] = cluster.start("all")
    assert_goes_on(worker, cluster.config, SERVED["kafka"])


def test_a_worker_goes_on_from_stored_actions_waits_and_withheld_fires(cluster):
    folder = cluster.config.parent
    restore(cluster, stored_desk_state.STORED, stored_desk_state.config_in(folder))
    [worker] = cluster.start("all")
    stored_desk_state.assert_goes_on(worker, folder, stored_desk_state.SERVED["kafka"])
