import re
import tomllib

import pytest
import yaml
from conftest import ROOT
from packaging.requirements import Requirement


def text(path):
    return (ROOT / path).read_text(encoding="utf-8")


PROJECT = tomllib.loads(text("pyproject.toml"))["project"]
WORKBOOK = PROJECT["dependencies"] + PROJECT["optional-dependencies"]["workbook"]
CONDA_NAMES = {
    "jupyter-client": "jupyter_client",
    "matplotlib": "matplotlib-base",
    "soundfile": "pysoundfile",
    "soxr": "soxr-python",
}
# conda-forge builds stempeg without its data folder, which holds the example "falcon". We know
# of no build of ziamath there, nor of a recent av that reads every order of channels.
FROM_PIP = ("av", "stempeg", "ziamath")


@pytest.mark.parametrize(
    ("path", "project"),
    # The root file names no extra, whose limits for Macs would make pip replace conda's packages.
    [("environment.yml", ["--editable ."]), ("binder/environment.yml", [])],
)
def test_both_environment_files_are_in_step_with_pyproject(path, project):
    environment = yaml.safe_load(text(path))
    python, *conda, pip = environment["dependencies"]
    # A requirement with a marker only steers pip to a wheel.
    needed = {Requirement(line).name: line for line in WORKBOOK if ";" not in line}
    expected = [
        CONDA_NAMES.get(name, name) + line.removeprefix(name)
        for name, line in needed.items()
        if name not in FROM_PIP
    ]
    assert conda == [*sorted([*expected, "libsndfile>=1.2"]), "pip"]
    assert pip["pip"] == [*(needed[name] for name in FROM_PIP), *project]
    assert environment["channels"] == ["conda-forge", "nodefaults"]
    assert python == "python=3.12"


@pytest.mark.parametrize(
    ("system", "machine", "release", "held_back"),
    [
        ("darwin", "x86_64", "24.6.0", {"argon2-cffi-bindings", "nbconvert", "numba"}),
        ("darwin", "arm64", "22.6.0", {"av"}),
        ("darwin", "arm64", "23.0.0", set()),
        ("win32", "AMD64", "2022Server", set()),
        ("linux", "x86_64", "6.8.0-22.generic", set()),
    ],
)
def test_only_systems_that_lack_a_wheel_are_held_back(system, machine, release, held_back):
    markers = {"sys_platform": system, "platform_machine": machine, "platform_release": release}
    limits = [Requirement(line) for line in WORKBOOK if ";" in line]
    assert {limit.name for limit in limits if limit.marker.evaluate(markers)} == held_back


def test_the_readmes_commands_ask_for_wheels():
    installs = re.findall(r"pip install .*", text("README.md"))
    assert installs
    assert all("--only-binary=:all:" in command for command in installs)
    assert "WHEELS ?= --only-binary=:all:" in text("Makefile")
    assert all("$(WHEELS)" in line for line in re.findall(r"pip install .*", text("Makefile")))
