"""Earmark as people install it: from a wheel, or straight from git."""

import json
import os
import shutil
import subprocess
import sys
import sysconfig
import venv
import zipfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

from support.bids import assert_valid
from support.needs import REPOSITORY, program

PIP = [sys.executable, "-m", "pip"]
OFFLINE = ["--quiet", "--no-deps", "--no-index", "--no-build-isolation"]
PACKAGES = sorted(path.parent.name for path in REPOSITORY.glob("*/py.typed"))


@pytest.fixture(scope="module")
def clone(tmp_path_factory):
    """A repository of the work tree as it is now, committed or not."""
    folder = tmp_path_factory.mktemp("clone")
    for name in PACKAGES:
        shutil.copytree(REPOSITORY / name, folder / name, ignore=shutil.ignore_patterns("__pycache__"))
    for name in ("pyproject.toml", "README.md", "LICENSE", ".gitignore"):
        shutil.copy(REPOSITORY / name, folder)
    git = [program("git"), "-C", folder, "-c", "user.name=test", "-c", "user.email=test@example.invalid"]
    for command in (["init", "-q"], ["add", "."], ["commit", "-qm", "All"]):
        subprocess.run([*git, *command], check=True)
    return folder


@pytest.fixture(scope="module")
def wheel(clone, tmp_path_factory):
    folder = tmp_path_factory.mktemp("wheel")
    subprocess.run([*PIP, "wheel", *OFFLINE, "--wheel-dir", folder, clone], check=True)
    return next(folder.glob("earmark-*.whl"))


def test_the_wheel_holds_every_file_of_every_package(clone, wheel):
    source = {
        f"earmark/{path.relative_to(clone).as_posix()}"
        for name in PACKAGES
        for path in (clone / name).rglob("*")
        if path.is_file()
    }
    with zipfile.ZipFile(wheel) as archive:
        assert {name for name in archive.namelist() if name.startswith("earmark/")} == source


def demo_after_installing(requirement, folder, environment):
    """A new environment borrows this one's dependencies, but not its Earmark."""
    venv.create(folder / "env", symlinks=os.name != "nt")
    paths = sysconfig.get_paths("venv", vars={"base": folder / "env", "platbase": folder / "env"})
    Path(paths["purelib"], "dependencies.pth").write_text(sysconfig.get_path("purelib"), encoding="utf-8")
    python = shutil.which("python", path=paths["scripts"])
    subprocess.run(
        [python, "-m", "pip", "install", *OFFLINE, "--ignore-installed", requirement], check=True, cwd=folder
    )
    where = subprocess.check_output(
        [python, "-c", "import earmark.plan as p; print(p.__file__)"], text=True, cwd=folder
    )
    assert where.startswith(paths["purelib"])
    command = [shutil.which("earmark", path=paths["scripts"]), "demo", "--json"]
    done = subprocess.run(
        command, cwd=folder, env=environment, stdin=subprocess.DEVNULL, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr
    assert "100%" in done.stderr
    return json.loads(done.stdout)


@pytest.fixture(scope="module")
def bare_demos(clone, wheel, tmp_path_factory):
    """Both at once, as each mostly waits."""
    bare = {name: value for name, value in os.environ.items() if name != "DISPLAY"}
    bare |= {"JACK_DEFAULT_SERVER": "none", "ALSA_CONFIG_PATH": os.devnull}
    folders = [tmp_path_factory.mktemp(name) for name in ("from wheel", "from git")]
    with ThreadPoolExecutor() as pool:
        results = pool.map(demo_after_installing, [wheel, f"git+{clone.as_uri()}"], folders, [bare, bare])
        return list(zip(folders, results, strict=True))


@pytest.mark.realtime
def test_a_wheel_and_a_git_install_each_run_the_demo(bare_demos):
    for folder, result in bare_demos:
        assert result["status"] == "finished"
        assert_valid(folder / "earmark-demo")
        assert (folder / result["reports"][0]["path"]).is_file()
        if sys.platform == "linux":
            assert sum(warning.startswith("Using the simulated") for warning in result["warnings"]) == 2
