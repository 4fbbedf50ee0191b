#!/usr/bin/python3
"""Loads a real mmod on loopback with wrk, for about two minutes, and exits 1 if it misses a target.

wrk runs on the same processors as the daemon, and the bare library has them to itself. So each rate
is also given per processor second of the daemon alone.
"""
import argparse
import concurrent.futures
import contextlib
import json
import os
import random
import resource
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

HERE = Path(__file__).resolve().parent
sys.path.insert(0, str(HERE.parents[1] / "system"))

from harness import Daemon, encoded, head
from support import BIN, ROOT, example, grid_csv, long_request, wait_for

CORES = len(os.sched_getaffinity(0))
ALLOCATIONS = "/v1/allocations"


def task_sets(profiles, database, count=310):
    """20 tasks each, uniform on the simplex at loads of 1.0 to 4.0, as in the paper."""
    rng = random.Random(20)
    names = sorted(path.stem for path in (profiles / database).glob("*.csv"))
    sets = []
    while len(sets) < count:
        load = 1 + len(sets) % 31 / 10
        weights = [rng.expovariate(1) for _ in range(20)]
        shares = [load * weight / sum(weights) for weight in weights]
        periods = rng.choices([1, 2, 5, 10, 20, 50, 100, 200, 1000], k=20)
        if max(shares) < 1:
            sets.append({"database": database, "tasks": [
                {"name": f"t{i}", "profile": rng.choice(names), "period": period,
                 "wcet": round(share * period + 1e-6, 6)}
                for i, (share, period) in enumerate(zip(shares, periods))]})
    return sets


def wire(method, target, body=b"", *lines):
    return head(method, target, f"Content-Length: {len(encoded(body))}", *lines) + encoded(body)


def wrk(daemon, requests, connections, seconds):
    with tempfile.NamedTemporaryFile() as file:
        file.write(b"\0".join(requests))
        file.flush()
        output = subprocess.check_output(
            ["wrk", "-t1", f"-c{connections}", f"-d{seconds}", "--timeout", "30",
             "-s", HERE / "replay.lua", daemon.url, "--", file.name])
    return json.loads(output.splitlines()[-1])


def served_rates(daemon, sets, seconds):
    before = daemon.metric("process_cpu_seconds_total")
    run = wrk(daemon, [wire("POST", ALLOCATIONS, each) for each in sets], 16 * CORES, seconds)
    assert run["refused"] == run["lost"] == 0, run
    cpu_seconds = daemon.metric("process_cpu_seconds_total") - before
    return run["requests"] / run["seconds"], run["requests"] / cpu_seconds


def bare_rates(profiles, sets, seconds):
    output = subprocess.check_output(
        [BIN.parent / "tests" / "bin" / "bare_rate", profiles, str(CORES), str(seconds)],
        input="".join(json.dumps(each) + "\n" for each in sets), text=True)
    searches, wall_seconds, cpu_seconds = map(float, output.split())
    return searches / wall_seconds, searches / cpu_seconds


def throughput(daemon, settings, sets):
    """The two take turns, so that a change in the machine's load falls on both."""
    for label, members in [("default request", {}), ("explain none", {"explain": "none"}),
                           ("solver mmo", {"solver": "mmo", "explain": "none"})]:
        varied = [each | members for each in sets]
        rounds = [(*served_rates(daemon, varied, settings.seconds),
                   *bare_rates(settings.profiles, varied, settings.seconds)) for _ in range(3)]
        served, _, bare, _ = map(statistics.median, zip(*rounds))
        share = statistics.median(each[0] / each[2] for each in rounds)
        cpu_share = statistics.median(each[1] / each[3] for each in rounds)
        yield share >= 0.7, (f"{label}: {served:.0f}/s served, {bare:.0f}/s bare: {share:.0%} "
                             f"({cpu_share:.0%} per processor second); target 70%")


def latency(daemon, settings, sets):
    searches = [daemon.submit(long_request()) for _ in range(2 * CORES)]
    wait_for(lambda: daemon.metric("mmod_searches_running") == CORES)
    health = wrk(daemon, [wire("GET", "/healthz")], 4, settings.seconds)
    short = wrk(daemon, [wire("POST", ALLOCATIONS, example())], 1, settings.seconds)
    assert daemon.metric("mmod_searches_running") == CORES
    for search in searches:
        daemon.delete(search)
    yield health["p99_ms"] < 10 and not health["refused"] + health["lost"], (
        f"/healthz with every worker busy: median {health['p50_ms']:.2f} ms, "
        f"p99 {health['p99_ms']:.2f} ms; target 10 ms")
    yield not short["refused"] + short["lost"], (
        f"the example with every worker busy: median {short['p50_ms']:.2f} ms, "
        f"p99 {short['p99_ms']:.2f} ms")


def connections(daemon, settings, sets):
    requests = [wire("POST", ALLOCATIONS, each | {"explain": "none"}) for each in sets]
    with concurrent.futures.ThreadPoolExecutor(1) as pool:
        running = pool.submit(wrk, daemon, requests, 1000, 2 * settings.seconds)
        time.sleep(settings.seconds)
        held = daemon.metric("mmod_connections") - 1
    run = running.result()
    yield held >= 1000 and not run["refused"] + run["lost"], (
        f"{held:.0f} connections held, all searching: {run['requests'] / run['seconds']:.0f}/s, "
        f"{run['refused']} refused, {run['lost']} lost")


def mixed_requests(daemon, sets):
    lab, request = "/v1/databases/lab", example()
    daemon.put(lab, {"cores": 4, "bandwidth_partitions": 15, "cache_partitions": 16})
    plan = request | {"allocation": daemon.post(ALLOCATIONS, request).json["front"][0]}
    for index, each in enumerate(sets):
        each = each | {"explain": "none"}
        yield from [wire("POST", ALLOCATIONS, each), wire("GET", "/healthz")] * 2
        yield wire("POST", ALLOCATIONS, each, "Prefer: respond-async")
        yield wire("POST", ALLOCATIONS, json.dumps(each)[:index])
        yield wire("POST", "/v1/checks", plan)
        yield wire("POST", "/v1/exports/resctrl", plan, "Connection: close")
        yield wire("GET", f"{lab}/profiles/p")
        yield wire("PUT", f"{lab}/profiles/p", grid_csv(15, 16, lambda b, k: 999 + index - b - k))
    yield wire("GET", "/metrics")


def memory(daemon, settings, sets):
    """The first 20,000 fill what is kept by design: results, revisions and SQLite's cache."""
    requests, sent, sizes = list(mixed_requests(daemon, sets)), 0, []
    for goal in range(20_000, 120_001, 20_000):
        while sent < goal:
            run = wrk(daemon, requests, 16, 1)
            assert run["requests"] and not run["lost"], run
            sent += run["requests"]
        sizes.append(daemon.metric("process_resident_memory_bytes") / 2 ** 20)
    yield sizes[-1] < 1.1 * sizes[0], (
        f"resident MiB at each 20,000 of {sent} mixed requests: "
        f"{' '.join(f'{size:.1f}' for size in sizes)}; target under 10% growth")


PARTS = {part.__name__: part for part in (throughput, latency, connections, memory)}


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=PARTS)
    parser.add_argument("--seconds", type=int, default=3, help="of each run")
    parser.add_argument("--profiles", type=Path, default=ROOT / "profiles",
                        help="another folder of databases, with --only throughput")
    parser.add_argument("--database", default="zcu102-sim", help="to draw the task sets on")
    settings = parser.parse_args()
    _, most_files = resource.getrlimit(resource.RLIMIT_NOFILE)
    resource.setrlimit(resource.RLIMIT_NOFILE, (min(most_files, 8192), most_files))
    sets, all_met = task_sets(settings.profiles, settings.database), True
    print(f"{CORES} processors, load average {os.getloadavg()[0]:.1f}")
    for part in [PARTS[settings.only]] if settings.only else PARTS.values():
        with tempfile.TemporaryDirectory() as folder, contextlib.closing(
                Daemon(Path(folder), ["--workers", CORES, "--profiles", settings.profiles])) as daemon:
            for met, line in part(daemon.start(), settings, sets):
                print("ok    " if met else "MISSED", line, flush=True)
                all_met &= met
    return int(not all_met)


if __name__ == "__main__":
    sys.exit(main())
