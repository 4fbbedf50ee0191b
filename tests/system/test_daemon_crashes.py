"""An acknowledged write survives a crash, and any other is whole or absent.

MMO_KILL_ROUNDS=200 gives the long form.
"""
import concurrent.futures
import contextlib
import http.client
import os
import random
import re
import sqlite3
import time

import pytest

from support import grid_csv, wait_for

ROUNDS = int(os.environ.get("MMO_KILL_ROUNDS", 8))
LAB = "/v1/databases/lab"
SIZE = 24  # so that a revision spans several pages of the store
PLATFORM = {"cores": 1, "bandwidth_partitions": SIZE, "cache_partitions": SIZE}


def grid(revision):
    return grid_csv(SIZE, SIZE, lambda b, k: revision * 10_000 + b * SIZE + k)


class Writer:
    """Uploads revisions whose contents follow from their numbers."""

    def __init__(self, daemon, name):
        self.daemon, self.path = daemon, f"{LAB}/profiles/{name}"
        self.verified = self.acknowledged = 0

    def upload_until_the_crash(self):
        with contextlib.suppress(ConnectionError, http.client.HTTPException):
            while True:
                reply = self.daemon.put(self.path, grid(self.acknowledged + 1))
                assert reply.json["revision"] == self.acknowledged + 1
                self.acknowledged += 1

    def verify(self):
        listed = self.daemon.get(f"{self.path}/revisions").json.get("revisions", [])
        numbers = [item["revision"] for item in listed]
        newest = max(numbers, default=0)
        assert newest in (self.acknowledged, self.acknowledged + 1)
        assert numbers == list(range(max(newest - 99, 1), newest + 1))
        for number in (number for number in numbers if number > self.verified):
            stored = self.daemon.get(f"{self.path}?revision={number}", None, {"Accept": "text/csv"})
            assert stored.text == grid(number)
        self.verified = self.acknowledged = newest


@pytest.mark.once
def test_kill_during_concurrent_uploads(start_daemon):
    daemon, rng = start_daemon("--profiles", ""), random.Random(9)
    daemon.put(LAB, PLATFORM)
    writers = [Writer(daemon, name) for name in "abcd"]
    with concurrent.futures.ThreadPoolExecutor(len(writers)) as pool:
        for _ in range(ROUNDS):
            uploads = [pool.submit(writer.upload_until_the_crash) for writer in writers]
            try:
                wait_for(lambda: any(writer.acknowledged > writer.verified for writer in writers))
                time.sleep(rng.uniform(0, 0.08))
            finally:
                daemon.kill()
            for upload in uploads:
                upload.result()
            daemon.start()
            for writer in writers:
                writer.verify()
    daemon.stop()
    with contextlib.closing(sqlite3.connect(daemon.state_dir / "mmod.db")) as db:
        assert db.execute("PRAGMA integrity_check").fetchall() == [("ok",)]
    print(f"{ROUNDS} crashes, {sum(writer.verified for writer in writers)} revisions verified")


@pytest.mark.once
def test_a_write_is_synced_before_its_reply(start_daemon, tmp_path):
    """Killing a process leaves the page cache alone, so only the order shows a power cut is safe."""
    trace = tmp_path / "trace"
    daemon = start_daemon("--profiles", "", wrapper=[
        "strace", "-D", "-f", "-y", "--seccomp-bpf", "--successful-only", "-o", trace,
        "-e", "trace=pwrite64,fsync,fdatasync,sendto,sendmsg,writev"])
    daemon.get("/healthz")
    daemon.put(LAB, PLATFORM)
    for revision in (1, 2):
        daemon.put(f"{LAB}/profiles/a", grid(revision))
    daemon.delete(LAB)
    wait_for(lambda: "HTTP/1.1 204" in trace.read_text(), "the trace")
    between_replies = trace.read_text().split("HTTP/1.1 2")[1:-1]
    assert len(between_replies) == 4
    for calls in between_replies:
        for name in ("mmod.db-wal", "mmod.db"):
            on_the_file = re.findall(rf"(\w+)\(\d+<[^>]*{name}>", calls)
            assert "pwrite64" in on_the_file and on_the_file[-1] in ("fsync", "fdatasync")
