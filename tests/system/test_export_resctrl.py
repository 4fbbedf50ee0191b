"""The resctrl script, on stand-ins for Intel, AMD and Arm machines."""

import pytest
from export_support import Target, export_to, request_for

pytestmark = pytest.mark.once

RESCTRL = "sys/fs/resctrl"
TWO_CORES = {0: (4, 5), 2: (2, 3)}


def machine(root, vendor="GenuineIntel", caches=("L3",), mounted="rw", files=None):
    """Two sockets, with the cache ids 0 and 16, of four CPUs and eleven 1 MiB ways each."""
    target = Target(root, "tee", "mkdir", "rmdir")
    amd = vendor == "AuthenticAMD"
    most = 2048 if amd else 100
    schemata = "".join(f"{cache:>8}:0=7ff;16=7ff\n" for cache in caches) + f"      MB:0={most};16={most}\n"
    info = {"MB/min_bandwidth": 0 if amd else 10, "MB/bandwidth_gran": 1 if amd else 10,
            "MB/num_closids": 8, "last_cmd_status": "ok"}
    for cache in caches:
        info |= {f"{cache}/cbm_mask": "7ff", f"{cache}/min_cbm_bits": 0 if amd else 1,
                 f"{cache}/num_closids": 16, f"{cache}/shareable_bits": "600"}
    for name, value in (info | (files or {})).items():
        target.write(f"{RESCTRL}/info/{name}", f"{value}\n")
    for cpu in range(8):
        for index, (level, kind, number) in enumerate([(1, "Data", cpu), (3, "Unified", cpu // 4 * 16)]):
            for name, value in {"level": level, "type": kind, "id": number, "size": "11264K"}.items():
                target.write(f"sys/devices/system/cpu/cpu{cpu}/cache/index{index}/{name}", f"{value}\n")
    target.write(f"{RESCTRL}/schemata", schemata)
    target.write("fresh-schemata", schemata)
    target.write("proc/cpuinfo", f"vendor_id\t: {vendor}\n")
    target.write("proc/mounts", f"resctrl /sys/fs/resctrl resctrl {mounted} 0 0\n")
    return target


def state(target):
    files = (target.root / RESCTRL).glob("**/schemata")
    return {path.parent.name: path.read_text().replace(" ", "").split() for path in files}


@pytest.fixture
def script(shared_daemon, tmp_path):
    def export(cells=TWO_CORES, **members):
        return export_to(tmp_path / "out", shared_daemon, "resctrl", request_for(cells, **members)) / "resctrl.sh"

    return export


def test_groups_are_disjoint_in_the_cpus_own_domain_and_can_be_removed(script, tmp_path):
    target = machine(tmp_path / "root")
    before, path = state(target), script(first_cpu=4)

    assert "mmo-core2 L3:16=e0\n" in target.run(path, "plan").stdout
    assert state(target) == before
    for _ in range(2):
        result = target.run(path)
        assert (result.returncode, result.stderr) == (0, "")
        assert state(target) == {
            "mmo-core0": ["L3:0=7ff;16=01f", "MB:0=100;16=40"],
            "mmo-core2": ["L3:0=7ff;16=0e0", "MB:0=100;16=20"],
            "resctrl": ["L3:0=7ff;16=700", "MB:0=100;16=40"],
        }
    assert target.read(f"{RESCTRL}/mmo-core2/cpus_list") == "6"
    assert target.run(path, "remove").returncode == 0
    assert state(target) == before


@pytest.mark.parametrize("kind, platform, expected", [
    ({"vendor": "AuthenticAMD"}, {}, ["L3:0=01f;16=7ff", "MB:0=4;16=2048"]),
    ({"vendor": "AuthenticAMD"}, {"bandwidth_mbps_per_partition": 1000}, ["L3:0=01f;16=7ff", "MB:0=32;16=2048"]),
    ({"mounted": "rw,mba_MBps"}, {"bandwidth_mbps_per_partition": 64}, ["L3:0=01f;16=7ff", "MB:0=256;16=100"]),
    ({"caches": ("L3CODE", "L3DATA")}, {}, ["L3CODE:0=01f;16=7ff", "L3DATA:0=01f;16=7ff", "MB:0=40;16=100"]),
])
def test_units_come_from_the_target(script, tmp_path, kind, platform, expected):
    target = machine(tmp_path / "root", **kind)
    result = target.run(script(platform=platform))
    assert result.returncode == 0, result.stderr
    assert state(target)["mmo-core0"] == expected
    assert ("overshoot" in result.stderr) == ("mounted" in kind)


def test_a_partition_may_be_several_ways(script, tmp_path):
    path = script({0: (1, 2)}, platform={"cache_kib_per_partition": 2048})
    assert "mmo-core0 L3:0=f\n" in machine(tmp_path / "root").run(path, "plan").stdout


@pytest.mark.parametrize("reason, kind, members", [
    ("this cache's 11 ways", {}, {"cells": {0: (1, 12)}}),
    ("the least here is 4", {"files": {"L3/min_cbm_bits": 4}}, {}),
    ("1024 KiB here", {}, {"platform": {"cache_kib_per_partition": 64}}),
    ("needs 28 percent", {}, {"bandwidth_step": 7}),
    ("more than 100 percent", {}, {"bandwidth_step": 20}),
    ("no whole number", {"vendor": "AuthenticAMD"}, {"platform": {"bandwidth_mbps_per_partition": 64}}),
    ("only 2 groups", {"files": {"MB/num_closids": 2}}, {}),
    ("left for the other CPUs", {}, {"cells": {0: (1, 11)}}),
    ("CPU 8 is offline", {}, {"first_cpu": 6}),
    ("could overlap", {"files": {"../other/schemata": "L3:0=7ff"}}, {}),
])
def test_what_the_target_cannot_express_is_refused_untouched(script, tmp_path, reason, kind, members):
    target = machine(tmp_path / "root", **kind)
    before = state(target)
    result = target.run(script(**members))
    assert result.returncode == 1 and reason in result.stderr
    assert state(target) == before


@pytest.mark.parametrize("members", [
    {"cells": {0: (1, 5), 1: (1, 6)}, "share_default": True},
    {"cells": {0: (1, 5), 1: (1, 2), 2: (1, 2), 3: (1, 2)}},
])
def test_the_default_group_shares_only_when_asked_or_empty(script, tmp_path, members):
    result = machine(tmp_path / "root").run(script(**members), "plan")
    assert "default L3:0=1f\n" in result.stdout, result.stderr


def test_a_value_that_reads_back_changed_undoes_everything(script, tmp_path):
    target = machine(tmp_path / "root")
    target.write("becomes-90", "20")
    before = state(target)
    result = target.run(script())
    assert result.returncode == 1 and "was given MB:0=20, but has 90" in result.stderr
    assert state(target) == before
