#!/usr/bin/env python3
"""Times `--watch` from an edit to its answer, beside a full `check`, and follows its memory. Linux only.

Each edit adds a function to another module, so each answer has a stub to update.
Exits 1 if the median answer takes over half of a `check`, or if memory grows by over a tenth.
"""

from __future__ import annotations

import argparse
import random
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

OPTIONS = ["--no-config", "-o", "out", "src"]
MAX_SHARE_OF_CHECK = 0.5
MAX_GROWTH = 1.1


def full_check(binary: Path, work: Path) -> float:
    start = time.perf_counter()
    subprocess.run(
        [binary, "check", *OPTIONS], cwd=work, stdout=subprocess.DEVNULL, check=True
    )
    return time.perf_counter() - start


def answer(watcher: subprocess.Popen[str]) -> str:
    """All that the next run prints."""
    assert watcher.stdout
    lines: list[str] = []
    for line in watcher.stdout:
        if line.startswith("Watching"):
            return "".join(lines)
        lines.append(line)
    sys.exit("the watcher ended:\n" + "".join(lines))


def resident_mib(process: int) -> float:
    status = Path(f"/proc/{process}/status").read_text()
    return int(status.split("VmRSS:")[1].split()[0]) / 1024


def watch(binary: Path, work: Path, edits: int) -> tuple[list[float], list[float]]:
    """The seconds that each edit took to answer, and the memory after it."""
    sources = sorted(
        path
        for path in (work / "src").rglob("*.py")
        if "__all__" not in path.read_text()
    )
    seconds, memory = [], []
    command = [str(binary), "fix", "--watch", *OPTIONS]
    with subprocess.Popen(
        command, cwd=work, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True
    ) as watcher:
        try:
            answer(watcher)
            for number, source in enumerate(random.Random(0).choices(sources, k=edits)):
                # A person takes a moment between two saves.
                time.sleep(0.2)
                start = time.perf_counter()
                with source.open("a") as file:
                    file.write(
                        f"\n\ndef edit_{number}(size: int) -> int:\n    return size\n"
                    )
                said = answer(watcher)
                seconds.append(time.perf_counter() - start)
                memory.append(resident_mib(watcher.pid))
                if "Changed:" not in said or "ERROR" in said:
                    sys.exit(f"after an edit to {source}:\n{said}")
        finally:
            watcher.terminate()
    return seconds, memory


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("binary", type=Path, help="a release build")
    parser.add_argument(
        "sources",
        type=Path,
        help="a folder of packages, such as the results/speed/src of speed.py",
    )
    parser.add_argument("--edits", type=int, default=200, help="20 or more")
    args = parser.parse_args()
    binary = args.binary.resolve()

    with tempfile.TemporaryDirectory() as folder:
        work = Path(folder)
        shutil.copytree(args.sources, work / "src")
        subprocess.run([binary, "fix", "-q", *OPTIONS], cwd=work, check=True)
        checks = [full_check(binary, work) for _ in range(4)]
        seconds, memory = watch(binary, work, args.edits)
        # These also prove that the watcher left what a fresh run would.
        checks += [full_check(binary, work) for _ in range(3)]

    check, edit = statistics.median(checks), statistics.median(seconds)
    tenth = len(memory) // 10
    early, late = (
        statistics.median(memory[tenth : 2 * tenth]),
        statistics.median(memory[-tenth:]),
    )
    print(f"full check        {check:6.3f} s")
    print(
        f"after an edit     {edit:6.3f} s, {edit / check:.0%} of a check; the slowest took {max(seconds):.3f} s"
    )
    print(
        f"memory            {early:6.0f} MiB in the second tenth of {len(memory)} edits, {late:.0f} MiB in the last"
    )
    sys.exit(edit > MAX_SHARE_OF_CHECK * check or late > MAX_GROWTH * early)


if __name__ == "__main__":
    main()
