"""Checks, deployments and exports."""
import io
import tarfile

import pytest

from support import example

LAB = "/v1/databases/lab"
ROBOT = f"{LAB}/deployments/robot"
XZ = f"{LAB}/profiles/xz"
PLATFORM = {"cores": 2, "bandwidth_partitions": 2, "cache_partitions": 1}
BROKEN = 'mmod_deployment_broken{database="lab",deployment="robot"}'


def taking(milliseconds, origin="measured"):
    return {"unit": "ms", "times": [[milliseconds], [1]], "origin": origin}


def plan(profile="xz", **members):
    """Holds while the profile takes at most 10 ms on one bandwidth partition."""
    return {"tasks": [{"name": "vision", "profile": profile, "period": 10}],
            "allocation": {"cores": [{"core": 1, "bandwidth": 1, "cache": 1, "tasks": ["vision"]}]},
            **members}


@pytest.fixture
def lab(daemon):
    daemon.put(LAB, PLATFORM)
    daemon.put(XZ, taking(5))
    assert daemon.put(ROBOT, plan()).status == 201
    return daemon


def test_a_deployment_shows_what_a_check_does(lab):
    check = lab.post("/v1/checks", plan(database="lab")).json
    assert (check["schedulable"], check["headroom"]) == (True, 2)
    stored = lab.get(ROBOT).json
    assert check.items() <= stored.items()
    repeated = lab.put(ROBOT, stored["request"])
    assert (repeated.status, repeated.json) == (200, stored)
    assert lab.delete(ROBOT).status == 204
    assert lab.get(ROBOT).status == 404 and lab.metric(BROKEN) is None


def test_an_upload_breaks_a_deployment_and_another_mends_it(lab):
    lab.put(f"{LAB}/deployments/pinned", plan("xz@1"))
    assert lab.put(XZ, taking(10)).json["broken_deployments"] == []
    for upload in (taking(10.000001), taking(10.000001), taking(20)):
        assert lab.put(XZ, upload).json["broken_deployments"] == ["robot"]
    assert lab.put(f"{LAB}/profiles/other", taking(1)).json["broken_deployments"] == []

    lab.restart()
    broken = lab.get(ROBOT).json
    assert (broken["schedulable"], broken["headroom"]) == (False, 0.5)
    assert {"cause": "upload", "profile": "xz", "revision": 3}.items() <= broken["broken_by"].items()
    listed = lab.get(f"{LAB}/deployments").json["deployments"]
    assert [(item["name"], item.get("broken_by")) for item in listed] == [
        ("pinned", None), ("robot", broken["broken_by"])]
    assert lab.metric(BROKEN) == lab.metric("mmod_deployments_broken") == 1

    assert lab.put(XZ, taking(9)).json["broken_deployments"] == []
    assert "broken_by" not in lab.get(ROBOT).json and lab.metric(BROKEN) == 0


def test_a_deployment_that_cannot_be_evaluated_is_broken(lab):
    lab.put(ROBOT, plan(require_origin="measured"))
    for upload in (taking(5, "modelled"), {"slowdowns": [[5], [1]], "origin": "measured"}):
        assert lab.put(XZ, upload).json["broken_deployments"] == ["robot"]
        assert [item["kind"] for item in lab.get(ROBOT).json["violations"]] == ["unevaluable"]


def test_a_change_of_platform_is_checked_too(lab):
    assert lab.put(LAB, PLATFORM | {"cores": 1}).json["broken_deployments"] == ["robot"]
    assert lab.get(ROBOT).json["broken_by"]["cause"] == "database"


def test_what_a_deployment_uses_is_deleted_only_by_force(lab):
    for target in (XZ, LAB, f"{XZ}?force=false"):
        refused = lab.delete(target)
        assert refused.status == 409 and '"robot"' in refused.json["detail"]
    assert lab.delete(f"{XZ}?force=maybe").status == 422
    assert lab.delete(f"{XZ}?force=true").status == 204

    lab.restart()
    orphan = lab.get(ROBOT).json
    assert not orphan["schedulable"] and orphan["broken_by"]["cause"] == "delete"
    lab.put(XZ, taking(5))
    assert lab.get(ROBOT).json["schedulable"]
    assert lab.delete(f"{LAB}?force=true").status == 204


def test_a_deployment_must_be_valid_but_need_not_hold(lab):
    for wrong, words in [(plan("missing"), "missing"), (plan(database="zcu102-sim"), "path"),
                         (plan(allocation=None), "allocation"), ([], "object")]:
        refused = lab.put(ROBOT, wrong)
        assert refused.status == 422 and words in refused.json["detail"]
    assert lab.get(ROBOT).json["schedulable"]
    assert lab.put(ROBOT, plan(), {"If-Match": '"stale"'}).status == 412
    stored = lab.put(ROBOT, plan(max_utilization=0.4)).json
    assert not stored["schedulable"] and "broken_by" not in stored


def test_an_archive_holds_the_same_files_as_the_json(shared_daemon):
    point = shared_daemon.post("/v1/allocations", example()).json["front"][0]
    request, target = example() | {"allocation": point}, "/v1/exports/resctrl"
    export = shared_daemon.post(target, request).json
    reply = shared_daemon.post(target, request, {"Accept": "application/x-tar"})
    with tarfile.open(fileobj=io.BytesIO(reply.body)) as archive:
        files = {item.name: archive.extractfile(item).read().decode() for item in archive}
        assert [item.name for item in archive if item.mode & 0o100] == export["executable"] != []
    assert files == export["files"]


def test_an_export_names_a_wrong_format_or_option(shared_daemon):
    refused = shared_daemon.post("/v1/exports/jailhose", example())
    assert refused.status == 404 and 'did you mean "jailhouse"' in refused.json["detail"]
    for options in ({"solvr": "mip-b"}, {"solver": []}, 3):
        refused = shared_daemon.post("/v1/exports/lp", example() | {"options": options})
        assert refused.status == 422 and "options" in refused.json["detail"]


def test_an_lp_export_takes_its_model_from_the_solver(shared_daemon):
    def model(**members):
        return shared_daemon.post("/v1/exports/lp", example() | members).json["files"]

    assert model(solver="mip-k") == model(options={"solver": "mip-k"}) != model(solver="mip-b")
