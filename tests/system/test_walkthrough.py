"""The commands of docs/walkthrough.md and of the CI examples, run as they are written."""
import json
import os
import re
import subprocess
import xml.etree.ElementTree as ElementTree

import pytest
import yaml

from harness import clean_environment
from support import BIN, PATIENCE, ROOT, grid_csv

pytestmark = pytest.mark.once

# A command may go on over backslashes and a here-document; its output lasts until the next one.
STEP = re.compile(r"^\$ ((?:.*\\\n)*.*<<EOF\n(?:.*\n)*?EOF\n|(?:.*\\\n)*.*\n)((?:(?!\$ |```).*\n)*)", re.M)


def shell(command, folder, variables):
    path = {"PATH": f"{BIN}{os.pathsep}{os.environ['PATH']}"}
    return subprocess.run(["bash", "-ec", command], cwd=folder, timeout=PATIENCE, text=True,
                          env=clean_environment(variables | path), stdin=subprocess.DEVNULL,
                          stdout=subprocess.PIPE, stderr=subprocess.STDOUT)


def without_figures(line):
    return re.sub(r"[\d.]+", "N", line)


def test_the_walkthrough_runs_and_says_what_the_page_shows(daemon, tmp_path):
    page = (ROOT / "docs/walkthrough.md").read_text()
    steps = STEP.findall(page)
    assert len(steps) == page.count("\n$ ") > 10
    for command, shown in steps:
        done = shell(command, tmp_path, {"MMO_SERVER": daemon.url})
        assert done.returncode == ("# exits with 1" in command), command + done.stdout
        if shown:
            assert without_figures(shown.splitlines()[0]) in without_figures(done.stdout), command
    assert os.access(tmp_path / "jailhouse/apply.sh", os.X_OK)
    assert daemon.get("/v1/databases/demo/deployments/production").json["schedulable"]


class Pipeline:
    """Runs a CI file's jobs in order, as its service would, until one fails."""

    def __init__(self, name, folder, settings):
        self.text = (ROOT / "clients/ci" / name).read_text()
        self.document = yaml.safe_load(self.text)
        self.folder, self.settings = folder, settings

    def passes(self, command, variables):
        return shell(command, self.folder, variables).returncode == 0


class GitHub(Pipeline):
    def expand(self, variables):
        return {name: re.sub(r"\$\{\{ (?:vars|secrets)\.(\w+) }}", lambda m: self.settings[m[1]], value)
                for name, value in variables.items()}

    def run_job(self, job):
        variables = self.expand(self.document["env"] | job["env"])
        failed = False
        for step in job["steps"]:
            if "run" in step and failed == (step.get("if") == "failure()"):
                failed |= not self.passes(step["run"], variables)
        return not failed

    def run(self):
        assert self.document["jobs"]["deploy"]["needs"] == "gate"
        return all(map(self.run_job, self.document["jobs"].values()))


class GitLab(Pipeline):
    def run_job(self, job):
        variables = self.settings | self.document["variables"]
        passed = all(self.passes(line, variables) for line in job["script"])
        for line in job.get("after_script", []):
            assert self.passes(line, variables | {"CI_JOB_STATUS": "success" if passed else "failed"})
        return passed

    def run(self):
        return all(self.run_job(self.document[name]) for name in ("gate", "deploy"))


@pytest.mark.parametrize("service, name", [(GitHub, "github-actions.yml"), (GitLab, "gitlab-ci.yml")])
def test_a_ci_example_passes_then_fails_and_proposes_a_repair(service, name, start_daemon, tmp_path):
    solve, admin = "s" * 32, "a" * 32
    (tmp_path / "tokens").write_text(f"solve {solve}\nadmin {admin}\n")
    (tmp_path / "tokens").chmod(0o600)
    daemon = start_daemon("--token-file", tmp_path / "tokens", token=admin)
    profile = "/v1/databases/zcu102-sim/profiles/app"
    daemon.put(profile, grid_csv(15, 16))
    (tmp_path / "timing").mkdir()
    (tmp_path / "timing/tasks.csv").write_text("name,profile,period_ms\na,app,4\nb,app,4\n")
    settings = {"MMO_SERVER": daemon.url, "MMO_TOKEN": solve, "MMO_ADMIN_TOKEN": admin}
    pipeline = service(name, tmp_path, settings)
    assert pipeline.passes(re.search(r"^# +(mmoctl .*)", pipeline.text, re.M)[1], settings)

    def failures():
        return int(ElementTree.parse(tmp_path / "schedulability.xml").getroot().get("failures"))

    repair = tmp_path / "repaired-allocation.json"
    assert pipeline.run() and failures() == 0 and not repair.exists()
    slower = grid_csv(15, 16, lambda b, k: 1_500_000 + 900_000 // b + 900_000 // k)
    assert daemon.put(profile, slower).json["broken_deployments"] == ["production"]
    assert not pipeline.run() and failures() == 1
    assert json.loads(repair.read_text())["headroom"] >= 1
    repair.rename(tmp_path / "timing/allocation.json")
    assert pipeline.run()
