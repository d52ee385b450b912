"""Opens the editor in a browser, through a private file that redirects to it.

The address holds the token, and every user of a machine can read a browser's command line.
"""

import html
import os
import shutil
import stat
import subprocess
import tempfile
import threading
import webbrowser
from contextlib import suppress
from pathlib import Path

from toolchain.core.permissions import HAS_OWNERS, is_guarded

_PAGE = """\
<!DOCTYPE html>
<html lang="en">
<meta charset="utf-8">
<meta http-equiv="refresh" content="0; url={address}">
<title>Opening the editor</title>
<p><a href="{address}">Open the editor</a>
"""


class Launcher:
    """Opens the browser without putting the editor's secret address on a command line."""

    def __init__(self) -> None:
        self._file: Path | None = None

    def open(self, address: str) -> bool:
        """Opens the address in a browser. Gives False if there is nowhere to keep the address private."""
        for folder in _folders():
            with suppress(OSError, RuntimeError):
                if is_guarded(folder) and (file := self._write(folder, address)):
                    # A browser that runs in the terminal would not return.
                    threading.Thread(target=self._show, args=[file], daemon=True).start()
                    return True
            self.close()
        return False

    def close(self) -> None:
        """Removes the file."""
        if file := self._file:
            with suppress(OSError):  # Windows refuses while the browser reads it, and a later call tries again
                file.unlink()

    def _write(self, folder: Path, address: str) -> Path | None:
        descriptor, name = tempfile.mkstemp(".html", "total-edit-", folder)
        self._file = Path(name)
        with os.fdopen(descriptor, "w", encoding="utf-8") as stream:
            if HAS_OWNERS and os.fstat(descriptor).st_mode & (stat.S_IRWXG | stat.S_IRWXO):
                return None  # this file system ignores modes
            stream.write(_PAGE.format(address=html.escape(address)))
        return self._file

    def _show(self, file: Path) -> None:
        if not (_show_in_windows(file) or webbrowser.open(file.as_uri())):
            self.close()


def _folders() -> list[Path]:
    """The folders to try for the private file, the best first.

    A browser in a snap or a flatpak has a temporary folder of its own, and may not read hidden files.
    """
    folders = []
    for find in (tempfile.gettempdir, Path.home):
        with suppress(OSError, RuntimeError):
            folders.append(Path(find()))
    return folders[::-1] if shutil.which("snap") or shutil.which("flatpak") else folders


def _show_in_windows(file: Path) -> bool:
    """Opens the file in the browser of Windows, which under WSL knows it by another name."""
    chosen = os.environ.get("BROWSER")
    if "WSL_DISTRO_NAME" not in os.environ or (chosen and ".exe" not in chosen):
        return False
    try:
        name = subprocess.run(["wslpath", "-w", file], capture_output=True, check=True).stdout.rstrip(b"\n")
        subprocess.run(["explorer.exe", name], capture_output=True)  # its status says nothing
    except (OSError, subprocess.CalledProcessError):
        return False
    return True
