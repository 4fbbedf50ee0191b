"""The page in headless Chromium. Every test fails on a console error that it does not expect."""
import io
import json
import re
import subprocess
import tarfile
from decimal import Decimal

import pytest
from selenium.webdriver import ActionChains
from selenium.webdriver.common.keys import Keys

from browser import NARROW, Browser
from harness import clean_environment
from support import PATIENCE, example, grid_csv, long_request, wait_for

pytestmark = pytest.mark.once

DATABASE = "/v1/databases/zcu102-sim"
MARKUP = '<img src=x onerror="document.title=1"><b>bold</b>'
AWKWARD_NAMES = ["it's", "$(touch made)", "`touch made`", "a\\\\b\\", "two\nlines", "!! \"q\"",
                 "größe 🚗", "__proto__", "-12.50"]


@pytest.fixture(scope="module")
def chromium():
    browser = Browser()
    yield browser
    browser.close()


@pytest.fixture
def page(start_daemon, chromium, tmp_path):
    """It asks for `start_daemon` only so that the page is left before any daemon stops."""
    chromium.display()
    chromium.download_to(tmp_path)
    chromium.refusals = ()
    yield chromium
    logged = chromium.console()
    chromium.leave()
    chromium.console()
    assert [line for line in logged
            if not any(f"status of {status} " in line for status in chromium.refusals)] == []


@pytest.fixture
def solved(page, daemon):
    """The page as it first opens, with the example solved."""
    page.open(daemon)
    page.find(".bar")
    return page


def exact(text):
    return json.loads(text, parse_float=Decimal)


def load(page, content, name="tasks.json"):
    page.drop("form", name, content if isinstance(content, str) else json.dumps(content))
    page.find(".request .notice", f"from {name}")


def solve(page, verdict="Schedulable"):
    page.script("document.querySelector('.answer .card')?.classList.add('old')")
    page.press("Solve")
    page.find(".card:not(.old) .verdict", verdict)


def listed_points(page):
    return [tuple(map(int, re.findall(r"\d+", radio.get_attribute("aria-label"))[:2]))
            for radio in page.all("[name=point]")]


def totals(front):
    return [(point["bandwidth"], point["cache"]) for point in front]


def curl_line(page, path):
    return next(line for line in page.texts(".curl pre") if path in line)


def sent_request(page):
    return exact(curl_line(page, "/v1/allocations").split("'")[1])


def shell(line, folder, **variables):
    return subprocess.run(["bash"], input=line.encode(), cwd=folder, timeout=PATIENCE, check=True,
                          env=clean_environment(variables), stdout=subprocess.PIPE).stdout


def add_to_group(page, rule, task):
    group = f"fieldset[name={rule}] .group"
    page.find(f"{group} select").send_keys(task)
    page.click(f"{group} > button", "Add")


def test_upload_solve_pick_and_export_with_markup_in_a_name(page, daemon, tmp_path):
    profile = tmp_path / "radar front.csv"
    profile.write_text(grid_csv(15, 16, lambda b, k: 10**6 + 4 * 10**6 // b + 4 * 10**6 // k))
    page.open(daemon, "#/databases")
    page.pick_file(profile)
    page.find("dialog")
    page.choose("origin", "modelled")
    page.press("Upload")
    page.find(".notice", "radar-front is stored as revision 1")
    assert "modelled" in page.find(".profile-card", "radar-front").text

    page.click("nav a", "Allocate")
    page.find(".bar")
    page.type("tasks[0].name", MARKUP)
    page.type("tasks[0].profile", "radar-front")
    page.find(".answer .notice", "The request has changed")
    solve(page)
    page.find(".answer .badge", "Proved optimal")
    request = example()
    request["tasks"][0] |= {"name": MARKUP, "profile": "radar-front"}
    front = daemon.post("/v1/allocations", request).json["front"]
    assert listed_points(page) == totals(front) and len(front) > 1

    point = front[-1]
    page.click(".point:last-of-type")
    page.find(".chosen-point dd", f"{point['bandwidth']} of 15")
    page.find(".bar bdi", MARKUP)
    placed = [name for core in point["cores"] for name in core["tasks"]]
    assert page.texts(".core-tasks bdi") == placed
    filled = page.script("""return [...document.querySelectorAll(".bar")].map(bar =>
        [...bar.children].reduce((sum, task) => sum + task.offsetWidth, 0) / bar.offsetWidth)""")
    assert filled == pytest.approx([core["utilization"] for core in point["cores"]], abs=0.01)

    page.choose("format", "jailhouse")
    page.press("Options")
    page.type("period_us", "2000")
    page.press("Export")
    with tarfile.open(fileobj=io.BytesIO(page.downloaded("jailhouse.tar"))) as archive:
        files = {member.name: archive.extractfile(member).read().decode() for member in archive}
    request |= {"allocation": point, "options": {"period_us": 2000}}
    export = daemon.post("/v1/exports/jailhouse", request).json
    assert files == export["files"]
    page.find(".export .notice", export["notices"][0])
    assert '"period_us":2000' in curl_line(page, "/v1/exports/jailhouse")
    assert not page.all("main img, main b") and page.driver.title == "Allocate · mmod"


def test_the_example_is_solved_and_compared_with_mmo_by_keyboard(solved, daemon):
    front = daemon.post("/v1/allocations", example()).json["front"]
    assert listed_points(solved) == totals(front)
    solved.find(".plot-legend", "Optimal front, proved")
    solved.find("summary", "simulated")
    solved.find("[name=point]").send_keys(Keys.SPACE)
    solved.keys(Keys.ARROW_DOWN)
    solved.find(".chosen-point dd", f"{front[1]['cache']} of 16")
    solved.keys(Keys.TAB)
    solved.keys(Keys.SPACE)
    heuristic = daemon.post("/v1/allocations", example() | {"solver": "mmo"}).json["front"]
    solved.find("small", f"MMO found {len(heuristic)} point")
    assert len(solved.all(".plot .mmo-mark")) == len(heuristic)


def test_a_baseline_is_called_a_reconstruction_and_unproved(solved):
    assert {label for label in solved.texts("[name=solver] option") if "(" in label} \
        == {f"{name} (reconstruction)" for name in ("cam", "mip-b", "mip-k")}
    solved.press("Search")
    solved.choose("solver", "cam")
    solve(solved)
    solved.find(".finding", "cam (reconstruction) gave no proof")
    solved.find(".plot-legend", "not proved")


def test_a_running_search_shows_its_bound_and_can_be_cancelled(solved, daemon):
    load(solved, long_request())
    solve(solved)
    solved.find("progress")
    solved.find(".plot-legend", "Lower bound")
    solved.press("Cancel")
    solved.find(".finding", "the search was cancelled")
    solved.find(".answer .badge", "Not proved optimal")
    solved.find(".bar")

    solve(solved)
    solved.driver.refresh()
    wait_for(lambda: daemon.log.count("method=DELETE") == 2, "leaving the page to cancel")


def test_an_unschedulable_set_shows_its_reason(solved, daemon):
    request = {"database": "zcu102-sim", "together": [["a", MARKUP]], "tasks": [
        {"name": name, "utilization": 0.6} for name in ("a", MARKUP, "c")]}
    load(solved, request)
    solve(solved, "Unschedulable")
    reason = daemon.post("/v1/allocations", request).json["reason"]
    assert solved.texts(".finding") == [reason["message"]]
    assert solved.texts(".culprits li") == reason["tasks"] == ["a", MARKUP]
    assert not solved.all("main img, .chosen-point")


def test_rules_and_digits_survive_a_file_an_edit_and_a_reload(solved):
    text = """{"database": "zcu102-sim", "time_unit": "us", "seed": 9007199254740993,
      "together": [["a", "b"]], "apart": [["a", "c"]], "max_utilization": 0.950,
      "wcet_margin": 0.05, "envelope": true, "objective": "headroom", "require_origin": "simulated",
      "platform": {"cores": 3, "min_cache": 2},
      "tasks": [{"name": "a", "profile": "xz@1", "period": 1e4, "wcet": "1.5ms", "cores": [1, 2]},
                {"name": "b", "period": 9007199254740.991, "deadline": 9007199254740.991,
                 "wcet": 1},
                {"name": "c", "utilization": 0.333333333333333333}]}"""
    load(solved, text)
    solved.find("summary", "1 pin · 1 together · 1 apart · cap 0.950 · margin 0.05 · envelope")
    solved.type("tasks[0].name", "z")
    solved.type("tasks[1].wcet", "100.000000000000001")
    solved.driver.refresh()
    solve(solved)
    wanted = exact(text.replace('"a"', '"z"').replace('"wcet": 1}', '"wcet": 100.000000000000001}'))
    assert sent_request(solved) == wanted
    solved.find(".finding", "headroom")
    solved.press("Save")
    assert exact(solved.downloaded("request.json")) == wanted


def test_one_typed_nanosecond_decides_the_verdict(solved):
    load(solved, {"platform": {"cores": 1, "bandwidth_partitions": 1, "cache_partitions": 1},
                  "tasks": [{"name": "a", "period": 9000000000, "wcet": 9000000000}]})
    solve(solved)
    solved.type("tasks[0].wcet", "9000000000.0000001")  # as a double, equal to the period
    solve(solved, "Unschedulable")


def test_rules_set_on_the_page_survive_a_spreadsheet(solved, tmp_path):
    first, second, third = (task["name"] for task in example()["tasks"][:3])
    solved.press("Rules")
    solved.type("max_utilization", ".9")
    solved.type("wcet_margin", "0.01")
    solved.click("[name=envelope]")
    solved.type("tasks[0].cores", "0 2-3")
    for rule, task in ("together", first), ("together", second), ("apart", first), ("apart", third):
        add_to_group(solved, rule, task)
    sheet = tmp_path / "tasks.csv"
    sheet.write_text(f"My tasks\r\n\r\nName;Period (ms);WCET (ms);Profile\r\n{first};10;1,5;xz\r\n"
                     f"{second};20;2;\r\n{third};40;2,25;gzip\r\n", encoding="utf-16")
    solved.pick_file(sheet)
    solved.find(".notice", "Loaded 3 tasks")
    solve(solved)
    assert sent_request(solved) == {
        "database": "zcu102-sim", "max_utilization": Decimal("0.9"), "wcet_margin": Decimal("0.01"),
        "envelope": True, "together": [[first, second]], "apart": [[first, third]],
        "tasks": [{"name": first, "profile": "xz", "period": "10ms", "wcet": "1.5ms",
                   "cores": [0, 2, 3]},
                  {"name": second, "period": "20ms", "wcet": "2ms"},
                  {"name": third, "profile": "gzip", "period": "40ms", "wcet": "2.25ms"}]}
    solved.press("Undo")
    solved.find("small", f"{len(example()['tasks'])} tasks")


def test_tasks_come_and_go_and_the_request_is_edited_as_json(solved):
    solved.drop("form", "bare.csv", "name,period,wcet\na,10,1\nb,20,2\n")
    solved.find(".notice", "taken as ms")
    solved.press("Read it in another unit")
    solved.choose("unit", "us")
    solved.press("Load")
    solved.find(".request .notice", "Loaded 2 tasks")
    solved.press("JSON")
    request = json.loads(solved.control("request").get_attribute("value"))
    solved.type("request", json.dumps(request | {"apart": [["a", "b"]]}))
    solved.press("Apply")
    solved.find("summary", "1 apart")
    solved.click("[aria-label='Remove task 1']")
    solved.press("Add task")
    solved.keys(Keys.TAB, "xz", Keys.TAB, "5s", Keys.ENTER)
    solved.find(".core-tasks", "task-2")
    assert sent_request(solved) == {"database": "zcu102-sim", "apart": [["b"]], "tasks": [
        {"name": "b", "period": "20us", "wcet": "2us"},
        {"name": "task-2", "profile": "xz", "period": "5s"}]}


def test_bad_input_is_named_and_loses_nothing(solved):
    solved.refusals = 400, 422
    solved.drop("form", "broken.json", '{"tasks":\n[}')
    solved.find(".request [role=alert]", "broken.json: line 2")
    assert solved.control("tasks[0].name").get_attribute("value") == example()["tasks"][0]["name"]

    rows = "".join(f"t{i},1000,1,2\n" for i in range(150))
    solved.drop("form", "two.csv", "name,period_ms,wcet_a_ms,wcet_b_ms\n" + rows)
    solved.find("dialog", "wcet_a_ms")
    solved.type("columns", "wcet=wcet_b_ms")
    solved.press("Load")
    solved.find(".notice", "Loaded 150 tasks")
    solved.press("Next")
    assert solved.control("tasks[120].wcet").get_attribute("value") == "2ms"
    solved.type("tasks[120].period", "soon")
    solved.press("Previous")
    solved.press("Solve")
    solved.find(".solve-bar [role=alert]", "tasks[120].period")
    assert solved.find("[aria-invalid]") == solved.control("tasks[120].period") \
        == solved.driver.switch_to.active_element


@pytest.mark.parametrize("padding", [0, 1500], ids=["one-argument", "past-the-kernel's-limit"])
def test_curl_lines_are_safe_to_paste(solved, tmp_path, padding):
    names = AWKWARD_NAMES + [f"{i:090}" for i in range(padding)]
    load(solved, {"database": "zcu102-sim",
                  "tasks": [{"name": name, "period": 5000, "wcet": 1} for name in names]})
    solve(solved)
    solved.find(".bar")
    line = curl_line(solved, "/v1/allocations")
    assert line.isascii() and line.isprintable()
    cores = json.loads(shell(line, tmp_path))["front"][0]["cores"]
    assert [name for core in cores for name in core["tasks"]] == names
    assert json.loads(shell(curl_line(solved, "/v1/checks"), tmp_path))["schedulable"]
    shell(curl_line(solved, "/v1/exports/"), tmp_path)
    assert [tarfile.is_tarfile(path) for path in tmp_path.iterdir()] == [True]


def test_a_token_is_asked_for_and_kept_out_of_sight(page, start_daemon, tmp_path):
    reader, writer = "token-that-may-solve", "token-that-may-upload"
    tokens = tmp_path / "tokens"
    tokens.write_text(f"solve {reader}\nupload {writer}\n")
    tokens.chmod(0o600)
    daemon = start_daemon("--token-file", tokens)
    page.refusals = 401, 403
    page.open(daemon)
    page.find("dialog", "needs a token")
    page.keys("mistyped", Keys.ENTER)
    page.find("dialog", "was refused")
    page.keys(reader, Keys.ENTER)
    page.find(".bar")
    assert reader not in page.driver.page_source + page.driver.current_url
    reply = shell(curl_line(page, "/v1/allocations"), tmp_path, MMO_TOKEN=reader)
    assert json.loads(reply)["optimal"]

    page.click("nav a", "Databases")
    page.drop(".drop-zone", "new.csv", grid_csv(15, 16))
    page.find("dialog")
    page.press("Upload")
    page.find("dialog", "needs the role upload")
    page.keys(writer, Keys.ENTER)
    page.find(".notice", "new is stored")
    page.press("Forget token")
    page.find("dialog", "needs a token")


def test_a_heat_map_its_warnings_and_its_difference(page, daemon):
    def time_ns(b, k):
        return {(1, 1): "", (4, 1): 16_000, (4, 3): 1000}.get((b, k), 4000)

    page.refusals = (400, 422)
    page.open(daemon, "#/databases")
    page.press("New database")
    platform = {"name": "lab", "cores": "2", "bandwidth_partitions": "4", "cache_partitions": "3"}
    for name, text in platform.items():
        page.type(name, text)
    page.press("Create")
    page.find("h1", "lab")
    page.drop(".drop-zone", "fft.csv", "bandwidth,cache,time_ns\n1,1,slow\n")
    page.press("Upload")
    page.find("dialog [role=alert]", "fft.csv: line 2")
    page.press("Cancel")
    page.drop(".drop-zone", "fft.csv", grid_csv(4, 3, time_ns))
    page.press("Upload")
    twin = daemon.put("/v1/databases/lab/profiles/twin", grid_csv(4, 3, time_ns))
    page.find(".notice.caution", twin.json["warnings"][0])

    page.click(".profile-card", "fft")
    area = page.find(".heat-area")
    pixels = page.script("return [...document.querySelector('canvas').getContext('2d')"
                         ".getImageData(0, 0, 4, 3).data]")
    blank, middling, worst, best = (pixels[4 * i:4 * i + 4] for i in (8, 9, 11, 3))
    assert blank[3] == 0 and sum(best) < sum(middling) < sum(worst)
    assert page.texts(".heat-legend span") == ["×1.00", "×4.00", "×16"]
    ActionChains(page.driver, duration=0).move_to_element_with_offset(area, 200, 200).perform()
    page.find(".heat-readout", "Bandwidth 4, cache 1 ×16 (16 µs)")
    area.send_keys(Keys.ARROW_LEFT * 5)
    page.find(".heat-readout", "Bandwidth 1, cache 1 unusable")

    page.drop(".drop-zone", "again.csv", grid_csv(4, 3, lambda b, k: 2 * (time_ns(b, k) or 4000)))
    page.press("Upload")
    page.find(".notice", "fft is stored as revision 2")
    page.find("#against").send_keys(Keys.ARROW_DOWN)
    page.find(".heat-legend", "Change in time from revision 1 to 2")
    assert page.texts(".facts dd") == ["+100 %", "none", "0 cells", "1 cell"]
    assert page.driver.switch_to.active_element.get_attribute("id") == "against"


def test_a_deployment_is_saved_broken_and_repaired(solved, daemon):
    daemon.put(f"{DATABASE}/profiles/radar", grid_csv(15, 16, lambda b, k: 4 * 10**6))
    load(solved, {"database": "zcu102-sim", "tasks": [
        {"name": name, "profile": "radar", "period": 10} for name in ("left", MARKUP)]})
    solve(solved)
    solved.press("Save as deployment")
    solved.type("name", "rover")
    solved.keys(Keys.ENTER)
    solved.click(".notice a", "rover")
    solved.find(".deployment", "Holds")

    daemon.put(f"{DATABASE}/profiles/radar", grid_csv(15, 16, lambda b, k: 5 * 10**6 + 1))
    solved.press("Refresh")
    broken = solved.find(".deployment", "by the upload of radar revision 2")
    assert "headroom ×0.999" in broken.text
    solved.find("a[href$='radar?revision=2&against=1']")
    solved.click("nav a", "Allocate")
    solved.find(".chosen-point .notice", "newer revisions than the search did: radar")
    solved.click("nav a", "Deployments")
    solved.press("Cores and profiles")
    assert "100.1 %" in solved.find(".core", "Overloaded").text
    solved.press("Repair in Allocate")
    solved.find(".finding", "moves 1 task")
    assert not solved.all("main img")


@pytest.mark.parametrize("place, ready", [("allocate", ".bar"), ("databases", "canvas"),
                                          ("databases/zcu102-sim/xz", ".slices svg"),
                                          ("deployments", ".deployment")])
def test_a_view_fits_a_narrow_window_and_names_its_controls(page, daemon, place, ready):
    point = daemon.post("/v1/allocations", example()).json["front"][0]
    daemon.put(f"{DATABASE}/deployments/{'long' * 20}", example() | {"allocation": point})
    page.display(NARROW, scheme="dark")
    page.open(daemon, f"#/{place}")
    page.find(ready)
    page.script("for (const part of document.querySelectorAll('details')) part.open = true")
    wait_for(lambda: not page.all("[aria-busy]"), "the view to load")
    root = page.find("html")
    assert root.get_property("scrollWidth") == root.get_property("clientWidth")
    assert page.script("return [...document.querySelectorAll('input, select, button')].filter(c =>"
                       " !c.hidden && !c.labels.length && !c.ariaLabel && !(c.matches('button') &&"
                       " c.textContent)).map(c => c.outerHTML)") == []
