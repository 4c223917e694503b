"""Make sure that the browser tests have a Chromium: one already here, Debian's, or else Playwright's own."""

import os
import shutil
import subprocess
import sys
from pathlib import Path


def debian_as_root() -> bool:
    """Ubuntu's package is a snap, which Playwright cannot drive, so only Debian's will do."""
    release = Path("/etc/os-release")
    return release.exists() and "ID=debian" in release.read_text().split() and os.geteuid() == 0


def main() -> None:
    if os.environ.get("DFFS_BROWSER") or any(map(shutil.which, ["chromium", "chromium-browser", "google-chrome"])):
        return
    if debian_as_root():
        subprocess.run(["apt-get", "update", "-q"], check=True)
        install = ["apt-get", "install", "-qy", "--no-install-recommends", "chromium", "fonts-noto-cjk"]
        subprocess.run(install, check=True, env=os.environ | {"DEBIAN_FRONTEND": "noninteractive"})
    else:
        subprocess.run([sys.executable, "-m", "playwright", "install", "chromium"], check=True)


if __name__ == "__main__":
    main()
