import os
import re
import subprocess
import sys
import zipfile
from importlib.metadata import version
from pathlib import Path

import pytest
from packaging.requirements import Requirement

import dffs

ROOT = Path(__file__).parent.parent


@pytest.mark.slow
def test_the_wheel_carries_the_app_and_works_outside_the_checkout(tmp_path):
    subprocess.run(
        [sys.executable, "-m", "build", "--wheel", "--no-isolation", "--outdir", tmp_path, ROOT],
        check=True,
        capture_output=True,
    )
    with zipfile.ZipFile(next(tmp_path.glob("*.whl"))) as wheel:
        wheel.extractall(tmp_path / "site")
        names = set(wheel.namelist())
    assert {
        "dffs/bundle/app.py",
        "dffs/bundle/pages/orders.py",
        "dffs/bundle/docs/guide.zh-CN.md",
        "dffs/bundle/docs/images/zh-CN/morning.png",
        "dffs/bundle/.streamlit/config.toml",
        "dffs/i18n/zh.po",
    } <= names
    command = [sys.executable, "-m", "dffs", "generate", "--orders", "3", "--out", "made.csv"]
    subprocess.run(command, check=True, cwd=tmp_path, env=os.environ | {"PYTHONPATH": str(tmp_path / "site")})
    assert len(dffs.read_problem(tmp_path / "made.csv").orders) == 3


@pytest.mark.parametrize("name", ["streamlit", "streamlit-folium", "folium", "numba", "XStatic-Leaflet"])
def test_packages_whose_insides_we_lean_on_are_bounded_to_what_is_tested(name):
    lines = re.findall(r"^\w.*", (ROOT / "requirements.txt").read_text(), re.MULTILINE)
    (allowed,) = (wanted.specifier for wanted in map(Requirement, lines) if wanted.name == name)
    assert version(name) in allowed
    assert "<" in {clause.operator for clause in allowed}


def test_the_library_example_in_the_docs_runs(tmp_path, monkeypatch):
    (tmp_path / "sample_data").symlink_to(ROOT / "sample_data")
    monkeypatch.chdir(tmp_path)
    (example,) = re.findall(
        r"```python\n(.*?)```", (ROOT / "docs" / "command-line.md").read_text(encoding="utf-8"), re.DOTALL
    )
    exec(example, {})
    assert {path.name for path in tmp_path.iterdir()} >= {"result.json", "plan.xlsx"}
