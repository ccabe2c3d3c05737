"""What the released commits stored opens whole. tests/cluster/test_released_state.py has Kafka's."""

import json
import shutil

import netCDF4

from alerts.storage.store import Store
from processors.history import ScanHistory
from processors.readers.registry import read_scene
from tests.in_process import emberwatch
from tests.released import stored_desk_state
from tests.released.stored_state import BAND_7, BAND_14, SERVED, STORED, assert_goes_on
from tests.service import Service


def test_a_service_goes_on_from_the_state_folder_and_config(tmp_path):
    shutil.copytree(STORED / "state", tmp_path / "state")
    with Service(tmp_path, config='state = "state"\n' + (STORED / "emberwatch.toml").read_text()) as service:
        assert_goes_on(service, service.config, SERVED["embedded"])
        assert '"level":"error"' not in service.log


def test_a_service_goes_on_from_stored_actions_waits_and_withheld_fires(tmp_path):
    shutil.copytree(stored_desk_state.STORED / "state", tmp_path / "state")
    with Service(tmp_path, config='state = "state"\n' + stored_desk_state.config_in(tmp_path)) as service:
        stored_desk_state.assert_goes_on(service, tmp_path, stored_desk_state.SERVED["embedded"])
        assert '"level":"error"' not in service.log
        assert service.stop() == 0
    with Store(tmp_path / "state") as store:
        assert not [
            key for old in ("withheld", "escalation", "outgrown") for key in store.records(f"dispatch/{old}/")
        ]


def test_the_backup_restores_what_the_state_folder_holds(tmp_path):
    shutil.copytree(STORED, tmp_path, dirs_exist_ok=True)
    assert emberwatch("restore", tmp_path / "backup.db", "--state", tmp_path / "restored").returncode == 0
    with Store(tmp_path / "restored") as restored, Store(tmp_path / "state") as original:
        assert [json.loads(each.body) for each in restored.alerts_after(0)] == SERVED["embedded"]["alerts"]
        assert restored.records("").keys() == original.records("").keys()
        assert sum(len(each.detections) for each in restored.overpasses()) == 42


def test_the_config_that_init_wrote_is_valid(tmp_path):
    done = emberwatch("check", shutil.copy(STORED / "init.toml", tmp_path))
    assert done.returncode == 0, done.stderr


def test_the_next_scan_finds_the_stored_history():
    [plane] = ScanHistory(STORED / "state/history").before(read_scene([BAND_7, BAND_14]))
    assert plane.any()


def test_a_mask_file_still_has_the_stored_ones_variables_units_and_classes(tmp_path):
    def classes(file):
        return set(
            zip(file["pixel_class"].flag_values, file["pixel_class"].flag_meanings.split(), strict=True)
        )

    def layout(file):
        return {(name, v.dimensions, getattr(v, "units", None)) for name, v in file.variables.items()}

    assert emberwatch("detect", STORED / "scan", "--mask", tmp_path / "mask.nc").returncode == 0
    with netCDF4.Dataset(STORED / "mask.nc") as old, netCDF4.Dataset(tmp_path / "mask.nc") as new:
        assert layout(old) <= layout(new)
        assert classes(old) <= classes(new)
        assert abs(old["fire_latitude"][:].mean() - 41.5) < 0.05
