"""Databases, profiles and their revisions."""
import pytest

from support import grid_csv

LAB = "/v1/databases/lab"
XZ = f"{LAB}/profiles/xz"
PLATFORM = {"cores": 2, "bandwidth_partitions": 2, "cache_partitions": 2}


def slowdowns(worst):
    return {"slowdowns": [[worst, 1.5], [1.25, 1]]}


def revisions(daemon):
    return [item["revision"] for item in daemon.get(f"{XZ}/revisions").json["revisions"]]


@pytest.fixture
def lab(shared_daemon):
    assert shared_daemon.put(LAB, PLATFORM).status == 201
    yield shared_daemon
    shared_daemon.delete(LAB)


def test_a_database_is_created_changed_listed_and_deleted(lab):
    assert lab.put(LAB, PLATFORM).status == 200
    assert lab.put(LAB, PLATFORM | {"cores": 3, "description": 'a "b"\n<c>'}).status == 200
    stored = lab.get(LAB).json
    assert (stored["cores"], stored["description"]) == (3, 'a "b"\n<c>')
    assert stored in lab.get("/v1/databases").json["databases"]
    assert lab.put(LAB, stored).status == 200
    assert lab.delete(LAB).status == 204
    assert [lab.get(LAB).status, lab.delete(LAB).status, lab.get(XZ).status] == [404] * 3


def test_the_grid_can_change_only_while_there_are_no_profiles(lab):
    wider = PLATFORM | {"cache_partitions": 3}
    lab.put(XZ, slowdowns(2))
    refused = lab.put(LAB, wider)
    assert refused.status == 409 and "cache_partitions" in refused.json["detail"]
    assert lab.get(LAB).json["cache_partitions"] == 2
    lab.delete(XZ)
    assert lab.put(LAB, wider).status == 200
    assert lab.put(XZ, slowdowns(2)).status == 422
    assert lab.put(XZ, grid_csv(2, 3)).status == 201


def test_each_different_upload_is_a_revision(lab):
    uploads = [lab.put(XZ, slowdowns(worst)) for worst in (2, 2, 3)]
    assert [(each.status, each.json["revision"], each.json["changed"]) for each in uploads] == [
        (201, 1, True), (200, 1, False), (200, 2, True)]
    assert lab.get(XZ).json["slowdowns"][0][0] == 3
    assert lab.get(f"{XZ}?revision=1").json["slowdowns"][0][0] == 2
    assert revisions(lab) == [1, 2]
    assert [item["revision"] for item in lab.get(f"{LAB}/profiles").json["profiles"]] == [2]
    assert lab.get(f"{XZ}?revision=3").status == 404
    for wrong in ("0", "-1", "1.5", "x", "", "1e99"):
        assert lab.get(f"{XZ}?revision={wrong}").status == 422


def test_a_revision_number_is_not_used_again_after_a_delete(lab):
    lab.put(XZ, slowdowns(2))
    assert lab.delete(XZ).status == 204
    assert lab.get(f"{LAB}/profiles").json["profiles"] == []
    again = lab.put(XZ, slowdowns(3))
    assert (again.status, again.json["revision"]) == (201, 2)
    assert lab.get(f"{XZ}?revision=1").status == 404


def test_what_get_gives_can_be_put_back_unchanged(lab):
    lab.put(f"{XZ}?unit=ms&origin=measured", "b,k,time\n1,1,\n1,2,3\n2,1,2.5\n2,2,1.1\n")
    stored = lab.get(XZ).json
    assert stored["times_ns"] == [[None, 3_000_000], [2_500_000, 1_100_000]]
    assert stored["origin"] == "measured"
    table = lab.get(XZ, headers={"Accept": "text/csv"})
    assert table.headers.get_content_type() == "text/csv"
    assert not lab.put(XZ, stored).json["changed"]
    assert not lab.put(f"{XZ}?origin=measured", table.body).json["changed"]


def test_metadata_stays_with_its_revision(lab):
    lab.put(XZ, slowdowns(2) | {"metadata": {"runs": 10}})
    repeated = lab.put(XZ, slowdowns(2) | {"metadata": {"runs": 20}}).json
    assert not repeated["changed"] and "metadata" in repeated["warnings"][-1]
    assert lab.get(XZ).json["metadata"] == {"runs": 10}


def test_preconditions_keep_two_writers_from_overwriting_each_other(lab):
    assert lab.put(XZ, slowdowns(2), {"If-Match": "*"}).status == 412
    first = lab.put(XZ, slowdowns(2), {"If-None-Match": "*"}).headers["ETag"]
    assert lab.put(XZ, slowdowns(3), {"If-None-Match": "*"}).status == 412
    assert lab.get(XZ, headers={"If-None-Match": first}).status == 304
    second = lab.put(XZ, slowdowns(3), {"If-Match": first}).headers["ETag"]
    assert lab.put(XZ, slowdowns(4), {"If-Match": first}).status == 412
    assert lab.delete(XZ, headers={"If-Match": first}).status == 412
    assert lab.get(XZ).headers["ETag"] == second and revisions(lab) == [1, 2]
    assert lab.delete(XZ, headers={"If-Match": f"{first}, {second}"}).status == 204

    tag = lab.get(LAB).headers["ETag"]
    assert lab.put(LAB, PLATFORM | {"cores": 3}, {"If-Match": tag}).status == 200
    assert lab.put(LAB, PLATFORM | {"cores": 4}, {"If-Match": tag}).status == 412


@pytest.mark.parametrize("target, body, status, words", [
    (XZ, "", 400, "empty"),
    (XZ, '{"slowdowns": ', 400, "line 1"),
    (XZ, {"slowdown": [[2, 2], [2, 1]]}, 422, 'did you mean "slowdowns"'),
    (f"{XZ}?units=ms", slowdowns(3), 422, 'did you mean "unit"'),
    (f"{XZ}?unit=ms&unit=s", slowdowns(3), 400, "twice"),
    (f"{XZ}?origin=%ff%0a", slowdowns(3), 422, "origin"),
    (f"{XZ}%00old", slowdowns(3), 422, "profile"),
    (f"{LAB}/profiles/a%2Fb", slowdowns(3), 422, "profile"),
    (f"{LAB}/profiles/xz@1", slowdowns(3), 422, "profile"),
    (f"{LAB}/profiles/{'x' * 300}", slowdowns(3), 422, "128"),
    ("/v1/databases/labs/profiles/xz", slowdowns(3), 404, 'did you mean "lab"'),
])
def test_a_bad_upload_names_its_fault_and_changes_nothing(lab, target, body, status, words):
    lab.put(XZ, slowdowns(2))
    before = lab.get(f"{LAB}/profiles").json
    refused = lab.put(target, body)
    assert refused.status == status and words in refused.json["detail"]
    assert lab.get(f"{LAB}/profiles").json == before
