"""Blocking and asynchronous searches, and how they share the workers."""
import concurrent.futures
import itertools
import threading

import pytest

from harness import ASYNC
from support import example, grid_csv, long_request, wait_for

ALLOCATIONS = "/v1/allocations"


def totals(document):
    return [(point["bandwidth"], point["cache"]) for point in document["front"]]


def covers(better, worse):
    return all(any(b <= x and k <= y for b, k in better) for x, y in worse)


def test_blocking_and_asynchronous_searches_agree_and_are_kept(shared_daemon):
    blocking = shared_daemon.post(ALLOCATIONS, example())
    assert blocking.json["id"] == blocking.headers["X-Request-Id"]
    assert (blocking.json["state"], blocking.json["optimal"]) == ("done", True)
    assert shared_daemon.get(f"{ALLOCATIONS}/{blocking.json['id']}").json == blocking.json

    search = shared_daemon.submit(example())
    finished = shared_daemon.wait_for_state(search, "done")
    assert finished["front"] == blocking.json["front"] and finished["progress"] == 1
    assert shared_daemon.delete(search).json == finished
    assert shared_daemon.get(f"{ALLOCATIONS}/nothing").status == 404


@pytest.mark.parametrize("headers", [{}, ASYNC])
@pytest.mark.parametrize("padding", [0, 100_000])
def test_a_bad_request_is_refused_at_once(shared_daemon, headers, padding):
    body = '{"database": "zcu102-sim", "tasks": [{"name": "a", "profile": "xy", "period": 9}]}'
    refused = shared_daemon.post(ALLOCATIONS, body + " " * padding, headers)
    assert refused.status == 422
    assert "tasks[0]" in refused.json["detail"] and 'did you mean "xz"' in refused.json["detail"]
    assert shared_daemon.post(ALLOCATIONS, "{" + " " * padding, headers).status == 400


def test_a_polled_front_only_improves_and_survives_a_cancel(daemon):
    search = daemon.submit(long_request())
    fronts = [[]]

    def improved_twice():
        front = totals(daemon.get(search).json)
        assert covers(front, fronts[-1])
        if front != fronts[-1]:
            fronts.append(front)
        return len(fronts) > 2

    wait_for(improved_twice)
    cancelled = daemon.delete(search).json
    assert (cancelled["state"], cancelled["status"]) == ("cancelled", "schedulable")
    assert not cancelled["optimal"] and covers(totals(cancelled), fronts[-1])
    assert daemon.get(search).json == cancelled


def test_long_searches_wait_their_turn(start_daemon):
    daemon = start_daemon("--workers", 1)
    first, second, third = (daemon.submit(long_request()) for _ in range(3))
    daemon.wait_for_state(first, "running")
    assert [daemon.get(search).json["state"] for search in (second, third)] == ["queued"] * 2
    assert daemon.delete(third).json["state"] == "cancelled"
    daemon.delete(first)
    daemon.wait_for_state(second, "running")


@pytest.mark.parametrize("workers", [1, 2])
def test_long_searches_starve_nothing(start_daemon, workers):
    daemon = start_daemon("--workers", workers)
    alone = daemon.post(ALLOCATIONS, example()).json
    searches = [daemon.submit(long_request()) for _ in range(4 * workers)]
    assert daemon.post(ALLOCATIONS, example()).json["front"] == alone["front"]
    assert daemon.wait_for_state(daemon.submit(example()), "done")["front"] == alone["front"]
    assert daemon.put("/v1/databases/zcu102-sim/profiles/new", grid_csv(15, 16)).status == 201
    assert daemon.get("/healthz").status == 200
    assert {daemon.get(search).json["state"] for search in searches} == {"running", "queued"}


def test_an_idle_worker_helps_until_a_request_needs_it(daemon):
    daemon.submit(long_request())
    wait_for(lambda: daemon.metric("mmod_helper_shifts_total"), "a helper")
    daemon.wait_for_state(daemon.submit(long_request()), "running")
    wait_for(lambda: daemon.metric("mmod_helpers") == 0, "the helper to leave")
    shifts = daemon.metric("mmod_helper_shifts_total")
    daemon.post(ALLOCATIONS, example())
    assert daemon.metric("mmod_helper_shifts_total") == shifts


def test_hanging_up_cancels_a_blocking_search_whether_it_runs_or_waits(start_daemon):
    daemon = start_daemon("--workers", 1)
    clients = [daemon.send("POST", ALLOCATIONS, long_request()) for _ in range(3)]
    wait_for(lambda: daemon.metric("mmod_searches_queued") == 2)
    for client in clients:
        client.close()
    wait_for(lambda: daemon.metric('mmod_searches_total{outcome="cancelled"}') == 3)
    assert daemon.metric("mmod_searches_running") == daemon.metric("mmod_searches_queued") == 0


def test_a_search_keeps_the_revisions_that_it_started_with(daemon):
    lab, request = "/v1/databases/lab", long_request()
    daemon.put(lab, request.pop("platform"))
    for name, profile in request.pop("profiles").items():
        daemon.put(f"{lab}/profiles/{name}", profile)
    search = daemon.submit(request | {"database": "lab"})
    assert daemon.put(f"{lab}/profiles/p0", grid_csv(32, 32)).json["revision"] == 2
    assert daemon.delete(lab).status == 204
    wait_for(lambda: daemon.get(search).json["front"])
    assert daemon.delete(search).json["profiles"]["p0"]["revision"] == 1


def test_each_answer_fits_the_revision_that_it_names_amid_uploads_and_deletes(daemon):
    lab, finished = "/v1/databases/lab", threading.Event()
    daemon.put(lab, {"cores": 1, "bandwidth_partitions": 1, "cache_partitions": 1})
    request = {"database": "lab", "tasks": [{"name": "a", "profile": "p", "period": "1s"}]}

    def write():
        for revision in itertools.takewhile(lambda _: not finished.is_set(), range(1, 999)):
            daemon.put(f"{lab}/profiles/p", {"unit": "ms", "times": [[revision]]})
            if revision % 5 == 0:
                daemon.delete(f"{lab}/profiles/p")

    def solve(asynchronous):
        reply = daemon.post(ALLOCATIONS, request, ASYNC if asynchronous else {})
        if reply.status == 422:
            return None
        answer = daemon.wait_for_state(f"{ALLOCATIONS}/{reply.json['id']}", "done")
        revision = answer["profiles"]["p"]["revision"]
        assert answer["front"][0]["cores"][0]["utilization"] == pytest.approx(revision / 1000)
        return revision

    with concurrent.futures.ThreadPoolExecutor(5) as pool:
        writer, seen = pool.submit(write), set()
        try:
            wait_for(lambda: seen.update(pool.map(solve, [0, 1] * 8)) or len(seen) > 10)
        finally:
            finished.set()
        writer.result()


def test_a_task_file_becomes_a_request(shared_daemon):
    table = "name;every;on A53\nvisión;10;2,5\n".encode("cp1252")
    read = shared_daemon.post("/v1/task-files?unit=ms&column=period=every&column=wcet=on+A53", table)
    assert "1252" in read.json["warnings"][0]
    request = read.json["request"] | {"database": "zcu102-sim"}
    core = shared_daemon.post(ALLOCATIONS, request).json["front"][0]["cores"][0]
    assert (core["tasks"], core["utilization"]) == (["visión"], 0.25)

    tasks = example()["tasks"]
    assert shared_daemon.post("/v1/task-files", example()).json["request"] == example()
    assert shared_daemon.post("/v1/task-files", tasks).json["request"] == {"tasks": tasks}
    refused = shared_daemon.post("/v1/task-files", "name,period_ms,wcet_ms\na,10,soon\n")
    assert refused.status in (400, 422) and "line 2" in refused.json["detail"]
