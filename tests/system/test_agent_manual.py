"""The manual page and the shell completion keep up with the program."""
import re
import subprocess

import pytest

from support import BIN, ROOT

pytestmark = pytest.mark.once


def complete(*words):
    script = ('source "$1"; COMP_WORDS=("${@:2}"); COMP_CWORD=$(($# - 2)); _mmo_agent "$2"; '
              'echo "${COMPREPLY[@]}"')
    return subprocess.run(["bash", "-c", script, "bash", ROOT / "board" / "mmo-agent.bash",
                           BIN / "mmo-agent", *words],
                          capture_output=True, text=True, check=True).stdout.split()


def test_the_manual_has_every_command_and_option():
    manual = (ROOT / "board" / "mmo-agent.8").read_text().replace("\\-", "-")
    commands = [word for word in complete("") if not word.startswith("-")]
    assert {"profile", "self-check"} < set(commands)
    for command in commands:
        assert f"\n.B {command}\n" in manual
        options = complete(command, "-")
        assert len(options) > 2 and set(options) <= set(re.findall(r"--[a-z0-9-]+", manual))


def test_completion_offers_values_and_stops_at_the_workload():
    assert complete("profile", "--backend", "j") == ["jailhouse"]
    assert complete("profile", "--dry") == ["--dry-run"]
    assert complete("profile", "--", "xz", "--dry") == []
