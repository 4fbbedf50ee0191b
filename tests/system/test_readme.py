"""What the README and the rules page show works as it is printed."""
import json
import re
import subprocess

import pytest

from harness import clean_environment
from support import PATIENCE, ROOT

pytestmark = pytest.mark.once


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", (ROOT / page).read_text(), re.S)


def test_the_readmes_curl_line_gives_a_proved_front(shared_daemon):
    line, = [block for block in blocks("README.md", "sh") if block.startswith("curl")]
    done = subprocess.run(["bash", "-c", line.replace("http://127.0.0.1:8642", shared_daemon.url)],
                          env=clean_environment(), capture_output=True, text=True, check=True,
                          timeout=PATIENCE)
    reply = json.loads(done.stdout)
    assert reply["optimal"] and len(reply["front"]) > 1


def test_the_rules_example_is_obeyed(shared_daemon):
    request = json.loads(blocks("docs/rules.md", "json")[0])
    front = shared_daemon.request("POST", "/v1/allocations", request).json["front"]
    assert front
    for point in front:
        core = {task: entry["core"] for entry in point["cores"] for task in entry["tasks"]}
        assert core["camera"] == core["vision"] in (0, 1)
        assert core["brake"] != core["monitor"]
        assert max(entry["utilization"] for entry in point["cores"]) <= 0.95


def test_every_link_between_pages_leads_to_a_file():
    for page in [ROOT / "README.md", ROOT / "profiles" / "README.md", *(ROOT / "docs").glob("*.md")]:
        for target in re.findall(r"\]\((?!https?:)([^)#]+)", page.read_text()):
            assert (page.parent / target).exists(), f"{page.name}: {target}"
