"""Fixtures that run the real programs, from the directory in MMO_BIN (else build/bin)."""
import contextlib
import subprocess

import pytest

from harness import SANITIZER_REPORT, Daemon, clean_environment
from support import BIN, PATIENCE


@pytest.fixture(scope="session")
def bin_dir():
    return BIN


@pytest.fixture
def start_daemon(tmp_path_factory):
    """start_daemon(*arguments, **settings of harness.Daemon); each must end cleanly."""
    with contextlib.ExitStack() as started:

        def start(*arguments, **settings):
            made = Daemon(tmp_path_factory.mktemp("mmod"), arguments, **settings)
            started.callback(made.close)
            return made.start()

        yield start


@pytest.fixture
def daemon(start_daemon):
    """A fresh mmod with the bundled profiles."""
    return start_daemon()


@pytest.fixture(scope="session")
def shared_daemon(tmp_path_factory):
    """One mmod for all the tests that store nothing, or use names of their own."""
    running = Daemon(tmp_path_factory.mktemp("mmod")).start()
    yield running
    running.close()


@pytest.fixture(scope="session")
def run():
    """run("mmoctl", "--help", env={...}, input="...") gives a CompletedProcess with text output."""

    def run_program(program, *arguments, env=None, timeout=PATIENCE, text=True, **options):
        if "input" not in options:
            options.setdefault("stdin", subprocess.DEVNULL)
        done = subprocess.run([BIN / program, *map(str, arguments)], env=clean_environment(env),
                              capture_output=True, text=text, timeout=timeout, **options)
        assert not SANITIZER_REPORT.search(str(done.stderr)), done.stderr
        return done

    return run_program
