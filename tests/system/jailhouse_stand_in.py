"""A stand-in for the `jailhouse` tool and its board, kept as files in one folder.

What the real tool refuses, this refuses. What would hang the board or overwrite its memory, which
the real one lets pass, is written to the file `catastrophe`.
"""
import os
import shutil
import struct
import sys

MIB = 1 << 20
COLOURED = 0x200
BANKS = [(0, 2048 * MIB), (0x800000000, 0x800000000 + 2048 * MIB)]
SYSFS = "sys/devices/jailhouse"


def root_cell(name="board", ram=256 * MIB, mask=0xF, way_size=0x10000):
    """A compiled root cell with coloured RAM at 0, an MMIO window, and every CPU."""
    header = bytearray(584)
    struct.pack_into("<5sBH", header, 0, b"JHSYS", 2, 14)
    struct.pack_into("<3Q", header, 12, 0x87F000000, 0, 16 * MIB)
    struct.pack_into("<2Q", header, 324, way_size, 0xC000000000)
    struct.pack_into("<32s", header, 456, name.encode())
    struct.pack_into("<2I", header, 496, 128, 2)
    regions = struct.pack("<10Q", 0xFD000000, 0xFD000000, 48 * MIB, 0x13, 0,
                          0, 0, ram, COLOURED | 7, mask)
    return bytes(header) + b"\xff" * 128 + regions


def write(name, text, mode="w"):
    os.makedirs(os.path.dirname(name) or ".", exist_ok=True)
    with open(name, mode) as file:
        file.write(f"{text}\n")


def read(name):
    with open(name) as file:
        return file.read().strip()


def survive(condition, disaster):
    if not condition:
        write("catastrophe", disaster)
        sys.exit(disaster)


def number(text):
    """As the tool reads one: a leading 0 is octal, and anything else is 0."""
    try:
        return int(text, 16 if text[:2] == "0x" else 8 if text[0] == "0" else 10)
    except ValueError:
        return 0


def spread(start, size, mask, hypervisor):
    survive(0 < mask <= 0xFFFF, f"the colour mask is {mask:#x}")
    survive(start % 0x10000 == 0, "the colours are rotated")
    end = start + -(-size // (bin(mask).count("1") * 4096)) * 0x10000
    survive(any(low <= start and end <= high for low, high in BANKS), "the span leaves its bank")
    survive(not start <= hypervisor < end, "the span covers the hypervisor")
    for line in read("proc/iomem").splitlines():
        low, high = (int(address, 16) for address in line.split()[0].split("-"))
        survive(high < start + size or end <= low, "the span covers Linux's RAM")
    write("colours", f"{mask:#x}")


def enable(file):
    if read(f"{SYSFS}/enabled") == "1":
        sys.exit("JAILHOUSE_ENABLE: Device or resource busy")
    with open(file, "rb") as source:
        cell = source.read()
    name = cell[456:488].rstrip(b"\0").decode()
    if os.path.exists(f"refuse-{name}"):
        write("dev/kmsg", "3,900,1000,-;jailhouse: no memory for page tables", "a")
        sys.exit("JAILHOUSE_ENABLE: Cannot allocate memory")
    if cell[:5] != b"JHSYS" or struct.unpack_from("<Q", cell, 324) != (0x10000,):
        sys.exit("JAILHOUSE_ENABLE: Invalid argument")
    cpu_bytes, count = struct.unpack_from("<2I", cell, 496)
    for index in range(count):
        start, _, size, flags, mask = struct.unpack_from("<5Q", cell, 584 + cpu_bytes + 40 * index)
        if flags & COLOURED:
            spread(start, size, mask, struct.unpack_from("<Q", cell, 12)[0])
    write(f"{SYSFS}/enabled", 1)
    write(f"{SYSFS}/cells/0/name", name)
    write("budget", "none")


def disable():
    if read(f"{SYSFS}/enabled") == "0":
        sys.exit("JAILHOUSE_DISABLE: Invalid argument")
    shutil.rmtree(f"{SYSFS}/cells")
    write(f"{SYSFS}/enabled", 0)
    write("budget", "none")


def memguard(cpu, period, budget, event):
    if read(f"{SYSFS}/enabled") == "0":
        sys.exit("JAILHOUSE_MEMGUARD SET: Invalid argument")
    survive(number(period) > 0, "the period is 0")
    survive(number(budget) % (1 << 32) > 0, "the budget is 0")
    write("budget", f"{number(cpu)} {number(period)} {number(budget)} {number(event)}")


if __name__ == "__main__":
    board, command, *arguments = sys.argv[1:]
    os.chdir(board)
    write("calls", command, "a")
    {"enable": enable, "disable": disable, "memguard": memguard}[command](*arguments)
