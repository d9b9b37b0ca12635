"""The protos, which buf compares with a recorded image."""

import subprocess
from pathlib import Path


def record(folder: Path, image: Path) -> None:
    subprocess.run(["buf", "build", folder, "--exclude-source-info", "--output", image], check=True)


def breaks(folder: Path, image: Path) -> list[str]:
    run = subprocess.run(["buf", "breaking", folder, "--against", image], capture_output=True, text=True)
    return ((run.stdout + run.stderr).splitlines() or ["buf failed"]) if run.returncode else []
