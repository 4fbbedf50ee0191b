"""Asking for exports, and running their scripts against stand-ins."""

import os
import subprocess
import sys
from pathlib import Path

STAND_IN = Path(__file__).with_name("export_stand_in.py")


def request_for(cells, names=None, period="10ms", wcet="1ms", platform=None, **options):
    """One task, which never slows down, on each core in {core: (bandwidth, cache)}."""
    names = names or [f"task{core}" for core in cells]
    cores = [
        {"core": core, "bandwidth": bandwidth, "cache": cache, "tasks": names[i :: len(cells)]}
        for i, (core, (bandwidth, cache)) in enumerate(cells.items())
    ]
    return {
        "platform": {"cores": 4, "bandwidth_partitions": 10, "cache_partitions": 16, **(platform or {})},
        "tasks": [{"name": name, "period": period, "wcet": wcet} for name in names],
        "allocation": {"cores": cores},
        "options": options,
    }


def export_to(folder, daemon, format_name, request):
    reply = daemon.post(f"/v1/exports/{format_name}", request)
    assert reply.status == 200, reply.body
    folder.mkdir(exist_ok=True)
    for name, text in reply.json["files"].items():
        (folder / name).write_text(text)
        if name in reply.json["executable"]:
            (folder / name).chmod(0o755)
    return folder


class Target:
    """A folder that stands for a machine's root, with the given commands replaced."""

    def __init__(self, root, *commands):
        self.root = root
        for command in commands:
            self.write(f"bin/{command}", f'#!/bin/sh\nexec {sys.executable} -IS "{STAND_IN}" {command} "$@"\n')
            (root / "bin" / command).chmod(0o755)
        self.write("run/calls", "")

    def write(self, path, text):
        (self.root / path).parent.mkdir(parents=True, exist_ok=True)
        (self.root / path).write_text(str(text))

    def read(self, path):
        return (self.root / path).read_text().strip()

    def calls(self):
        return self.read("run/calls").splitlines()

    def run(self, *command):
        path = f"{self.root}/bin:{os.environ['PATH']}"
        environment = {**os.environ, "PATH": path, "MMO_SYSROOT": str(self.root)}
        return subprocess.run(command, env=environment, capture_output=True, text=True, timeout=60)
