"""Finds a Chromium for the browser tests. Run as a program, it installs one if there is none."""

import os
import shutil
import subprocess
import sys
from contextlib import contextmanager
from pathlib import Path

from playwright.sync_api import sync_playwright

from tests.support.programs import unavailable

_NAMES = ("chromium", "chromium-browser", "google-chrome", "chrome")
# Else the whole page, and not just its 3D plots, goes through an emulated graphics card.
_WITHOUT_A_GRAPHICS_CARD = ["--disable-gpu-compositing", "--disable-gpu-rasterization"]
# The window's own toolbar is a page that costs a second a visitor. This replaces Playwright's list.
_UNUSED_FEATURES = (
    "WebUIOmniboxPopup,WebUIOmniboxAimPopup,PreloadTopChromeWebUI,InitialWebUI,WebUIReloadButton,"
    "SpareRendererForSitePerProcess,AimEnabled,AvoidUnnecessaryBeforeUnloadCheckSync,"
    "HttpsUpgrades,HttpsFirstBalancedModeAutoEnable,LensOverlay,MediaRouter,NetworkTimeServiceQuerying,"
    "DestroyProfileOnBrowserClose,OptimizationHints,PaintHolding,ThirdPartyStoragePartitioning,Translate"
)


def _find(playwright):
    candidates = [os.environ.get("CHROMIUM"), *map(shutil.which, _NAMES), playwright.chromium.executable_path]
    return next((path for path in candidates if path and Path(path).exists()), None)


@contextmanager
def chromium():
    with sync_playwright() as playwright:
        path = _find(playwright) or unavailable("Chromium")
        flags = [*_WITHOUT_A_GRAPHICS_CARD, f"--disable-features={_UNUSED_FEATURES}"]
        with playwright.chromium.launch(executable_path=path, args=flags) as browser:
            yield browser


def _install():
    with sync_playwright() as playwright:
        if _find(playwright):
            return True
    is_root = hasattr(os, "geteuid") and os.geteuid() == 0
    if is_root and shutil.which("apt-get"):
        subprocess.run(["apt-get", "update", "-qq"])
        if subprocess.run(["apt-get", "install", "-y", "-qq", "chromium"]).returncode == 0:
            return True
    return subprocess.run([sys.executable, "-m", "playwright", "install", "chromium"]).returncode == 0


if __name__ == "__main__" and not _install():
    sys.exit("Could not install Chromium. Install it yourself, or set CHROMIUM to the path of one.")
