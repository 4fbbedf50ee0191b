"""Two installations outside the checkout: unpacked Debian packages, and a clone's own install."""

import os
import subprocess
from pathlib import Path

import pytest

SOURCE = Path(__file__).resolve().parents[2]
BUILD = Path(os.environ.get("MMO_BIN", SOURCE / "build/bin")).parent


def output_of(*command, **keywords):
    result = subprocess.run(command, capture_output=True, text=True, timeout=900, **keywords)
    assert result.returncode == 0, result.stdout + result.stderr
    return result.stdout


@pytest.fixture(scope="session")
def packages(tmp_path_factory):
    """Each package's file, by its name."""
    folder = tmp_path_factory.mktemp("packages")
    output_of("cpack", "-B", folder, cwd=BUILD)
    return {path.name.split("_")[0]: path for path in folder.glob("*.deb")}


@pytest.fixture(scope="session")
def unpacked(packages, tmp_path_factory):
    root = tmp_path_factory.mktemp("unpacked")
    for package in packages.values():
        output_of("dpkg-deb", "--extract", package, root)
    return root / "usr"


@pytest.fixture(scope="session")
def cloned(tmp_path_factory):
    """Built as a packager would, with no test dependency in reach; the clone is then deleted."""
    if not (SOURCE / ".git").exists():
        pytest.skip("the source tree is not a git checkout")
    work, prefix = tmp_path_factory.mktemp("clone"), tmp_path_factory.mktemp("prefix")
    output_of("git", "clone", "--quiet", "--depth", "1", SOURCE.as_uri(), work / "source")
    output_of("cmake", "-S", work / "source", "-B", work / "build", "-G", "Ninja",
              "-DBUILD_TESTING=OFF", "-DCMAKE_BUILD_TYPE=None")
    assert "cmocka" not in (work / "build/CMakeCache.txt").read_text().replace("needs cmocka", "").lower()
    output_of("cmake", "--build", work / "build", "--parallel", str(os.cpu_count()))
    output_of("cmake", "--install", work / "build", "--prefix", prefix)
    output_of("rm", "-rf", work)
    return prefix


@pytest.fixture(params=["unpacked", "cloned"])
def prefix(request):
    return request.getfixturevalue(request.param)
