"""Start the dashboard in an environment of its own, which is built first if need be. `make run` and run.bat call this.

It runs before anything is installed, so it uses the standard library alone and says everything in both languages.
"""

import os
import platform
import subprocess
import sys
import sysconfig
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
OLDEST_PYTHON = (3, 11)


def environment_python(root: Path) -> Path:
    """Return the environment's Python. It is built again if the requirements, Python or the folder's place change."""
    folder, requirements = root / ".venv" / "run", root / "requirements.txt"
    python = folder / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
    stamp, wanted = folder / "ready", repr((sys.version, str(folder), requirements.read_bytes())).encode()
    if not (python.exists() and stamp.exists() and stamp.read_bytes() == wanted):
        print("Installing what dffs needs. This happens once, needs the internet, and takes a few minutes.")
        print("正在安装 dffs 所需的组件。只需安装一次，需要联网，大约几分钟。", flush=True)
        subprocess.run([sys.executable, "-m", "venv", "--clear", folder], check=True)
        subprocess.run([python, "-m", "pip", "install", "--disable-pip-version-check", "-r", requirements], check=True)
        stamp.write_bytes(wanted)
    return python


def unsupported(build: str, machine: str, is_64_bit: bool) -> str:
    """Return why this Python cannot install what dffs needs, or nothing. `build` is `sysconfig.get_platform()`."""
    if not is_64_bit:
        return (
            "dffs needs a 64-bit Python, and this one is 32-bit. Install the 64-bit one from python.org.\n"
            "dffs 需要 64 位的 Python，当前是 32 位。请从 python.org 安装 64 位版本。"
        )
    if build == "win-arm64":
        return (
            "dffs needs pyarrow, which is not built for Python on Windows on ARM. Install the Python for x64 from\n"
            'python.org ("Windows installer (64-bit)"), which Windows 11 can run, and remove the ARM64 one.\n'
            "dffs 需要 pyarrow，但它没有 Windows ARM 版本。请从 python.org 安装 x64 版的 Python\n"
            "（“Windows installer (64-bit)”，Windows 11 可以运行），并卸载 ARM64 版。"
        )
    if build.startswith("macosx") and machine == "x86_64":
        return (
            "dffs needs Numba, which is not built for Intel Macs. On a Mac with Apple silicon, install Python from\n"
            "python.org and start without Rosetta. Otherwise run dffs on another computer (docs/administration.md).\n"
            "dffs 需要 Numba，但它没有 Intel 芯片 Mac 的版本。若是 Apple 芯片的 Mac，请从 python.org 安装 Python，\n"
            "并且不要通过 Rosetta 启动。否则请在另一台电脑上运行 dffs，见 docs/administration.md。"
        )
    return ""


def main() -> None:
    sys.stdout.reconfigure(errors="replace")
    if sys.version_info < OLDEST_PYTHON:
        sys.exit(
            "dffs needs Python 3.11 or later. Install it from python.org, and start again.\n"
            "dffs 需要 Python 3.11 或更高版本。请从 python.org 安装后重新启动。"
        )
    try:
        python = environment_python(ROOT)
    except (OSError, subprocess.CalledProcessError) as error:
        # The installation is tried everywhere, since a missing package may have been built by hand or published since.
        reason = unsupported(sysconfig.get_platform(), platform.machine(), sys.maxsize > 2**32) or (
            "The installation failed. Check the network, the free space and the lines above, and start again.\n"
            "安装失败。请检查网络、剩余空间和上面的提示，然后重新启动。"
        )
        sys.exit(f"{error}\n{reason}")
    print("Starting dffs. Keep this window open while you work; Ctrl+C ends it.")
    print("正在启动 dffs。使用期间请不要关闭此窗口；按 Ctrl+C 结束。", flush=True)
    os.chdir(ROOT)
    command = [str(python), "-m", "dffs", "app", *sys.argv[1:]]
    if os.name == "nt":  # There, exec would hand the window back while the dashboard still runs.
        sys.exit(subprocess.call(command))
    os.execv(python, command)


if __name__ == "__main__":
    try:
        main()
    except KeyboardInterrupt:
        sys.exit(130)
