"""Rerun the sweeps in a folder, and put each one's table beside its YAML file."""

import shutil
import sys
from pathlib import Path

from epinb.cli import main


def regenerate(folder: Path, names: list[str], work: Path) -> int:
    """A table is replaced only if every run succeeded. `names` picks sweeps by their start."""
    for source in sorted(folder.glob("*.yml")):
        if not names or source.stem.startswith(tuple(names)):
            if status := main(["sweep", str(source), "--out", str(work / source.stem)]):
                return status
            shutil.copyfile(work / source.stem / "results.csv", source.with_suffix(".csv"))
    return 0


if __name__ == "__main__":
    sys.exit(regenerate(Path(sys.argv[1]), sys.argv[2:], Path("_build", "sweeps")))
