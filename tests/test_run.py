import subprocess
from pathlib import Path

import pytest

from tools import run


@pytest.fixture
def installs(tmp_path, monkeypatch):
    """Stand in for venv and pip, and list the requirements that were installed. "offline" cannot be."""
    installed = []

    def call(command, check):
        if "venv" in command:
            for name in "bin/python", "Scripts/python.exe":
                (command[-1] / name).parent.mkdir(parents=True, exist_ok=True)
                (command[-1] / name).touch()
        else:
            installed.append(command[-1].read_text())
            if installed[-1] == "offline":
                raise subprocess.CalledProcessError(1, "pip")

    monkeypatch.setattr(run.subprocess, "run", call)
    monkeypatch.setattr(run, "ROOT", tmp_path)
    return installed


def test_it_says_that_it_installs_and_does_so_only_when_the_requirements_change(tmp_path, installs, capsys):
    for requirements in "a", "a", "b":
        (tmp_path / "requirements.txt").write_text(requirements)
        assert run.environment_python(tmp_path).exists()
    assert installs == ["a", "b"]
    assert capsys.readouterr().out.count("Installing") == 2


def test_a_failed_installation_is_explained_and_tried_again(tmp_path, installs):
    (tmp_path / "requirements.txt").write_text("offline")
    for _attempt in range(2):
        with pytest.raises(SystemExit, match=r"installation failed.*\n安装失败"):
            run.main()
    assert len(installs) == 2


def test_the_windows_file_keeps_its_line_ends_and_calls_the_same_script():
    script = (Path(__file__).parents[1] / "run.bat").read_bytes()
    assert script.count(b"\n") == script.count(b"\r\n")
    assert rb'%PYTHON% "%~dp0tools\run.py"' in script


@pytest.mark.parametrize(
    ("build", "machine", "named"),
    [
        ("macosx-10.9-universal2", "x86_64", "Intel Macs"),
        ("win-arm64", "ARM64", "Windows on ARM"),
        ("macosx-10.9-universal2", "arm64", "network"),
        ("win-amd64", "ARM64", "network"),
    ],
)
def test_a_computer_without_the_packages_is_not_told_to_check_the_network(
    tmp_path, installs, monkeypatch, build, machine, named
):
    (tmp_path / "requirements.txt").write_text("offline")
    monkeypatch.setattr(run.sysconfig, "get_platform", lambda: build)
    monkeypatch.setattr(run.platform, "machine", lambda: machine)
    with pytest.raises(SystemExit, match=named) as stopped:
        run.main()
    assert ("network" in str(stopped.value)) == (named == "network")
