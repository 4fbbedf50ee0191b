"""The Jailhouse and Xen scripts, against stand-ins for their tools."""

import struct

import pytest
from export_support import Target, export_to, request_for

pytestmark = pytest.mark.once

CELLS = {0: (4, 5), 1: (1, 1), 3: (2, 3)}
RAM, COLOURED = 0x7, 0x207
LINUX = (0, 256 << 20, COLOURED, 0x1F)
HIGH_BANK = (0x800000000, 0x7C000000, RAM, 0)


def root_cell(regions=(LINUX, HIGH_BANK), way_size=0x10000, hypervisor=0x87F000000, padding=0):
    image = bytearray(592)
    image[:8] = b"JHSYS\x02\x0e\x00"
    struct.pack_into("<QQQ", image, 12, hypervisor, 0, 16 << 20)
    struct.pack_into("<Q", image, 324, way_size)
    struct.pack_into("<II", image, 496, 8, len(regions))
    for start, size, flags, colours in regions:
        image += struct.pack("<5Q", start, start, size, flags, colours)
    return image + bytes(padding)


@pytest.fixture
def board(shared_daemon, tmp_path):
    folder = export_to(tmp_path / "my files", shared_daemon, "jailhouse", request_for(CELLS))
    for name in ("core1.cell", "core1.bin", "core3.cell", "core3.bin", "idle.cell"):
        (folder / name).touch()
    target = Target(tmp_path / "root", "jailhouse")

    def apply(image=root_cell()):
        (tmp_path / "root.cell").write_bytes(image)
        return target.run(folder / "apply.sh", tmp_path / "root.cell")

    target.apply = apply
    return target


def test_budgets_are_set_before_cells_are_made(board, tmp_path):
    result = board.apply()
    assert (result.returncode, result.stderr) == (0, "")
    assert board.calls() == [
        f"enable {tmp_path}/root.cell",
        "memguard 0 1000 4000 0", "memguard 1 1000 1000 0", "memguard 3 1000 2000 0",
        "cell create idle.cell",
        "cell create core1.cell", "cell load mmo-core1 core1.bin", "cell start mmo-core1",
        "cell create core3.cell", "cell load mmo-core3 core3.bin", "cell start mmo-core3",
    ]
    assert board.apply().returncode == 1
    assert "disable" not in board.calls(), "running cells are never destroyed"


def test_a_failure_half_way_disables_jailhouse(board):
    board.write("failing-call", "cell start mmo-core3")
    assert board.apply().returncode == 1
    assert board.calls()[-1] == "disable"


def test_an_unsafe_root_cell_is_never_enabled(board):
    for reason, image in {
        "is not a root cell": b"JHCLL" + root_cell()[5:],
        "layout": root_cell(padding=8),
        "way_size": root_cell(way_size=0),
        "has the colours 0x000000000000000f": root_cell([(0, 4096, COLOURED, 0xF), HIGH_BANK]),
        "not aligned": root_cell([(4096, 4096, COLOURED, 0x1F), HIGH_BANK]),
        "past its window": root_cell([(0, (640 << 20) + 4096, COLOURED, 0x1F), HIGH_BANK]),
        "spread over the hypervisor": root_cell(hypervisor=0x30000000),
        "spread over the region": root_cell([LINUX, (0x30000000, 4096, RAM, 0), HIGH_BANK]),
        "no coloured region": root_cell([HIGH_BANK]),
        "holds the cells": root_cell([LINUX, (0x800000000, 0xFFFF000, RAM, 0)]),
        "overlaps the hypervisor": root_cell(hypervisor=0x80F000000),
    }.items():
        result = board.apply(image)
        assert result.returncode == 1 and reason in result.stderr, reason
    assert board.calls() == []


def test_xen_domains_start_only_under_the_right_boot_options(shared_daemon, tmp_path):
    folder = export_to(tmp_path / "out", shared_daemon, "xen", request_for(CELLS))
    target = Target(tmp_path / "root", "xl")
    options = (folder / "xen.cmdline").read_text()

    target.write("xen-command-line", options.replace("1-5", "1-15"))
    result = target.run(folder / "apply.sh")
    assert result.returncode == 1 and "dom0-llc-colors=1-5" in result.stderr
    assert target.calls() == []

    target.write("xen-command-line", "console=dtuart " + options)
    assert target.run(folder / "apply.sh").returncode == 0
    assert target.calls() == ["vcpu-pin Domain-0 all 0", "create core1.cfg", "create core3.cfg"]
