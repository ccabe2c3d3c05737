"""What `write_desk_state.py` left in `stored_desk/`, and the check that a service goes on from it."""

import json
import shutil
from pathlib import Path

from tests.released.stored_state import is_within, summary
from tests.released.write_desk_state import pushed, rows
from tests.released.write_state import ADMIN, send

STORED = Path(__file__).with_name("stored_desk")
SERVED = json.loads((STORED / "served.json").read_text())


def config_in(folder):
    """The chief's wait is cut short, since it runs on the wall clock."""
    shutil.copy(STORED / "incidents.csv", folder)
    return (STORED / "emberwatch.toml").read_text().replace('escalate_after = "1d"', "escalate_after = 1")


def assert_goes_on(service, folder, served):
    ids, old = served["ids"], served["alerts"]
    names = {fire_id: name for name, fire_id in ids.items()}

    def fire(name):
        with service.open(f"/fires/{ids[name]}", Authorization=f"Bearer {ADMIN}") as reply:
            return json.load(reply)["properties"]

    def heard(subscriber):
        return [(names[each["fire_id"]], each["reason"], each["wake"]) for each in pushed(folder, subscriber)]

    assert all(is_within(*pair) for pair in zip(old, service.alerts(), strict=True))
    assert summary(service.get("/fires")) == summary(served["fires"])
    for stored in (each["properties"] for each in served["fires"]["features"]):
        now = fire(names[stored["fire_id"]])
        assert all(
            now[fact] == stored[fact] for fact in ("acknowledged", "verdict", "outgrown", "name", "incident")
        )
        # Today's rules rank 20 MW in a forest at night higher, but that alone wakes nobody.
        assert (now["priority"], now["dangerous"]) == ("high", stored["priority"] == "high")
    assert [each["note"] for each in fire("acknowledged")["actions"]] == ["from the desk"]
    with service.open(f"/alerts/{old[0]['id']}.png") as reply:
        assert reply.read().startswith(b"\x89PNG")
    service.wait_until(lambda: heard("chief"), "the stored wait to end")

    same = {"acknowledged": 400, "unanswered": 400, "dismissed": 60, "outgrown": 40}
    send(service, "3.csv", rows("1230", "N", **same, weak=20))
    send(service, "4.csv", rows("1410", "N", weak=55))
    service.wait_until(lambda: heard("strong") and heard("agency"), "the withheld fire to pass its filter")
    assert heard("agency") == heard("strong") == [("weak", "escalated", True)]
    service.wait_until(lambda: len(heard("chief")) == 2, "the new wait to end")
    assert heard("chief") == [("unanswered", "unacknowledged", True), ("weak", "unacknowledged", True)]
    assert (fire("acknowledged")["acknowledged"], fire("dismissed")["outgrown"]) == (True, None)

    send(service, "5.csv", rows("1550", "N", acknowledged=4000, dismissed=900))
    service.wait_until(lambda: len(heard("chief")) == 4, "the stored answers to be outgrown")
    assert sorted(heard("agency")[1:]) == [
        ("acknowledged", "intensified", False),
        ("dismissed", "intensified", True),
    ]
