"""Runs the probe, then ends every process that the import started.

Usage: probe_supervisor.py FOLDER. The probe's exit status goes to FOLDER/status.

Standard input is a lifeline. It closes when the time is up or stubgen dies, so
a hung import is ended even after Ctrl-C. This process runs none of the
project's code, and so cannot be hung by it.
"""

from __future__ import annotations

import contextlib
import os
import signal
import subprocess
import sys
import threading

PR_SET_CHILD_SUBREAPER = 36
JOB_EXTENDED_LIMIT_INFORMATION = 9
JOB_LIMIT_KILL_ON_CLOSE = 0x2000


def keep_descendants() -> None:
    """Keep hold of processes that leave the process group, where the OS can."""
    import ctypes

    if sys.platform == "linux":
        on, unused = ctypes.c_ulong(1), ctypes.c_ulong(0)
        ctypes.CDLL(None).prctl(PR_SET_CHILD_SUBREAPER, on, unused, unused, unused)
    elif sys.platform == "win32":
        kernel = ctypes.WinDLL("kernel32")
        kernel.CreateJobObjectW.restype = ctypes.c_void_p
        job = ctypes.c_void_p(kernel.CreateJobObjectW(None, None))
        # JOBOBJECT_EXTENDED_LIMIT_INFORMATION, whose fifth word is LimitFlags.
        limits = (ctypes.c_uint32 * (36 if sys.maxsize > 2**32 else 28))()
        limits[4] = JOB_LIMIT_KILL_ON_CLOSE
        kernel.SetInformationJobObject(
            job, JOB_EXTENDED_LIMIT_INFORMATION, limits, ctypes.sizeof(limits)
        )
        kernel.AssignProcessToJobObject(job, ctypes.c_void_p(-1))


def children() -> list[int]:
    """List this process's children on Linux, adopted ones included."""
    found = []
    for entry in filter(str.isdigit, os.listdir("/proc")):
        try:
            with open(f"/proc/{entry}/stat", "rb") as stat:
                parent = int(stat.read().rpartition(b")")[2].split()[1])
        except (OSError, IndexError):
            continue
        if parent == os.getpid():
            found.append(int(entry))
    return found


def end_descendants() -> None:
    if sys.platform == "linux":
        # Each death hands us the next generation.
        with contextlib.suppress(OSError):
            while True:
                os.waitpid(-1, os.WNOHANG)  # Raises once there is no child.
                found = children()
                if not found:
                    break
                for pid in found:
                    os.kill(pid, signal.SIGKILL)
                    os.waitpid(pid, 0)
    if sys.platform != "win32" and os.getpgrp() == os.getpid():
        os.killpg(os.getpid(), signal.SIGKILL)


def main(folder: str) -> None:
    if sys.hexversion < 0x03090000:
        sys.exit("it is Python {}.{}".format(*sys.version_info))
    with contextlib.suppress(ImportError, OSError, AttributeError):
        keep_descendants()
    if sys.platform != "win32":
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        # Reading the terminal then fails, where it would stop the whole group.
        signal.signal(signal.SIGTTIN, signal.SIG_IGN)
        signal.signal(signal.SIGTTOU, signal.SIG_IGN)

    script = os.path.join(os.path.dirname(__file__), "probe.py")
    probe = subprocess.Popen(
        [sys.executable, "-B", "-u", "-W", "ignore", script, folder],
        stdin=subprocess.DEVNULL,
    )

    def watch_lifeline() -> None:
        os.read(0, 1)
        probe.kill()

    threading.Thread(target=watch_lifeline, daemon=True).start()
    try:
        status = probe.wait()
        with open(os.path.join(folder, "status"), "w", encoding="ascii") as file:
            file.write(str(status))
    finally:
        end_descendants()


if __name__ == "__main__":
    main(sys.argv[1])
