import tomllib

import yaml
from conftest import ROOT

PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]


def environment(path):
    *conda, pip = yaml.safe_load((ROOT / path).read_text())["dependencies"]
    return conda, pip["pip"]


def test_both_environment_files_are_in_step_with_pyproject():
    (root_conda, root_pip), (binder_conda, binder_pip) = map(
        environment, ["environment.yml", "binder/environment.yml"]
    )
    needed = sorted(PROJECT["dependencies"] + PROJECT["optional-dependencies"]["workbook"])
    assert binder_pip == needed
    assert root_pip == [*needed, "--editable .[workbook]"]
    assert root_conda == binder_conda
    assert root_conda[0].removeprefix("python=") >= PROJECT["requires-python"].removeprefix(">=")
