"""The picture behind an alert, from the real Kincade scan and from made-up lists."""

import asyncio
import io
from dataclasses import replace

import numpy as np
import pytest
from PIL import Image

from alerts.formats.cap import render_cap
from alerts.formats.message import Message
from alerts.formats.settings import FormatSettings
from alerts.pictures import album, attachment
from alerts.storage.past_fires import PAST_FIRES
from processors.cutouts import MOST_CUTOUTS, REACH, cut_out
from processors.detections import Detections
from processors.detector import Detector
from processors.geometry.sphere import east_and_north, to_points
from processors.overpass import Overpass
from tests.alerts.delivery.servers import MailServer
from tests.alerts.tracking.rig import look

MIDDLE = (300, 34 + 220)


@pytest.fixture(scope="module")
def kincade(samples):
    return Detector().process((samples / "abi/kincade-day").iterdir())


def test_a_cutout_has_the_files_temperatures_where_they_are_and_a_scans_are_bounded(kincade):
    cutout = Overpass.from_bytes(kincade.overpass.to_bytes()).cutouts.around(-122.693, 38.712)
    assert np.nanmax(cutout.kelvin()) == cutout.kelvin()[REACH, REACH] == pytest.approx(399.4, abs=1.5)
    middle, corner = to_points(*kincade.scene.geometry.lonlat(np.array([169, 179]), np.array([145, 137])))
    km = (corner - middle) @ east_and_north(-122.693, 38.712)
    assert [10, -8] @ cutout.steps_km[0] == pytest.approx(km, abs=0.2)
    assert kincade.overpass.cutouts.around(57.307, -38.712) is None

    rows, cols = (each.ravel() for each in np.mgrid[0:500:10, 0:500:10])
    everywhere = Detections(*kincade.scene.geometry.lonlat(rows, cols), row=rows, col=cols)
    cutouts = cut_out(kincade.scene, everywhere)
    assert len(cutouts) == MOST_CUTOUTS
    assert np.isnan(cutouts.kelvin()[0, 0]), "beyond the scan's edge is no data"
    assert len(replace(kincade.overpass, cutouts=cutouts).to_bytes()) < 120_000


async def test_the_picture_is_served_mailed_named_in_cap_and_looped(desk, kincade, monkeypatch):
    monkeypatch.setattr(attachment, "PATIENCE_S", 120)
    desk.rig.formats = formats = FormatSettings(public_url="https://fires.example.org")
    mail = desk.rig.stack.enter_context(MailServer())
    await desk.rig.start({"url": mail.url})
    scan = kincade.overpass
    alert = max(await desk.see(scan), key=lambda each: each.pixels)
    png = await desk.anybody("GET", f"/alerts/{alert.id}.png")
    picture = Image.open(io.BytesIO(png))
    assert min(picture.getpixel(MIDDLE)) > 200, "the hottest pixel is white"
    red, _, blue = picture.getpixel((MIDDLE[0] - 70, MIDDLE[1] + 125))
    assert red > blue + 100, "the fire runs south-west"
    assert png in [part.get_content() for message in mail.messages for part in message.iter_attachments()]
    assert f"<uri>https://fires.example.org/alerts/{alert.id}.png<".encode() in render_cap(
        Message(alert), formats
    )
    assert all(overpass.cutouts is None for overpass in desk.store.overpasses())

    monkeypatch.setattr(album, "MOST_SCANS", 3)
    for minutes in range(1, 5):
        await desk.see(replace(scan, id=f"again-{minutes}", observed_at=scan.observed_at + 60 * minutes))
    times = await desk.page(f"/map/alerts/{alert.id}/scans")
    assert [time[11:16] for time in times] == ["20:02", "20:03", "20:04"]
    assert await desk.page(f"/map/alerts/{alert.id}/scans/{times[0]}") != png
    assert await desk.anybody("GET", f"/alerts/{alert.id}.png") == png


async def test_a_list_gives_footprints_also_across_180_degrees_and_old_pictures_make_room(desk, monkeypatch):
    monkeypatch.setattr(album, "MOST_PICTURES", 2)
    [alert] = await desk.see(look(0, 0, 0.75, origin=(179.997, -17), frp_mw=[1000, 1]))

    async def colours():
        picture = Image.open(io.BytesIO(await desk.anybody("GET", f"/alerts/{alert.id}.png")))
        return [picture.getpixel((MIDDLE[0] + east, MIDDLE[1])) for east in (0, 37, -37)]

    strong, weak, nothing = await colours()
    assert (min(strong) > 200, weak[0] > 3 * weak[2]) == (True, True)
    for hours in (1, 2):
        await desk.see(look(hours, 40 * hours))
    assert desk.store.count_records(album.PICTURES) == 2
    desk.store.commit(dict.fromkeys(desk.store.records(album.PICTURES)))
    assert await colours() == [nothing] * 3
    await desk.anybody("GET", "/alerts/a-0.png", expect=404)


async def test_pictures_and_past_fires_leave_with_their_alerts(desk):
    async def daily_fires(days):
        return [alert for day in days for alert in await desk.see(look(24 * day, 20 * day))]

    def ids(prefix):
        return {key.rpartition("/")[2] for key in desk.store.records(prefix)}

    old = await daily_fires(range(16))
    assert old[0].id in ids(album.PICTURES)
    assert old[0].fire_id in ids(PAST_FIRES)
    await asyncio.sleep(1.1)  # pictures sort by the second
    kept = await daily_fires([16])
    desk.store.prune_alerts(kept[0].issued_at)
    kept += await daily_fires(range(17, 32))
    new = [alert for alert in kept if alert.kind == "new"]
    assert ids(album.PICTURES).isdisjoint(alert.id for alert in old)
    assert ids(album.PICTURES) >= {alert.id for alert in new}
    assert old[0].fire_id not in ids(PAST_FIRES)
    assert new[0].fire_id in ids(PAST_FIRES)


async def test_a_picture_that_cannot_be_drawn_costs_no_mail(desk, monkeypatch):
    monkeypatch.setattr(attachment, "draw", lambda *_: 1 / 0)
    mail = desk.rig.stack.enter_context(MailServer())
    await desk.rig.start({"url": mail.url})
    await desk.see(look(0, 0))
    assert [list(message.iter_attachments()) for message in mail.messages] == [[]]
