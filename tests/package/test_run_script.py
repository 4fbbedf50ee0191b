"""scripts/run, as a new user meets it."""

import json
import re
import signal
import subprocess

import pytest
from conftest import SOURCE, output_of


def command(address, state):
    return [SOURCE / "scripts/run", "--listen", address, "--state-dir", state]


@pytest.fixture
def serving(tmp_path, monkeypatch):
    """The running script, with what it has printed up to its last line."""
    monkeypatch.setenv("TMPDIR", str(tmp_path))
    with subprocess.Popen(command("127.0.0.1:0", "state"), cwd=tmp_path, stdout=subprocess.PIPE, text=True) as script:
        script.printed = ""
        for line in script.stdout:
            script.printed += line
            if "Ctrl-C" in line:
                break
        yield script
        script.terminate()


def test_it_solves_the_example_and_serves_until_it_is_stopped(serving, tmp_path):
    curl = re.search(r"curl .*", serving.printed)[0] + " --noproxy '*'"
    assert "vision" in serving.printed and (tmp_path / "state").is_dir()
    assert json.loads(output_of("bash", "-c", curl))["status"] == "schedulable"

    serving.send_signal(signal.SIGTERM)
    assert serving.wait(60) == 0
    could_not_connect = 7
    assert subprocess.run(["bash", "-c", curl], capture_output=True).returncode == could_not_connect


def test_a_port_in_use_is_an_error(serving, tmp_path):
    address = re.search(r"http://([\d.:]+\d)", serving.printed)[1]
    second = subprocess.run(command(address, tmp_path / "other"), capture_output=True, text=True, timeout=120)
    assert second.returncode == 1 and "in use" in second.stderr
