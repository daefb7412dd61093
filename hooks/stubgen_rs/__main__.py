"""`python -m stubgen_rs`: the command line, whoever owns the name `stubgen`."""

import os
import subprocess
import sys

from ._binary import StubgenError, find_binary


def _main() -> int:
    try:
        command = [str(find_binary()), *sys.argv[1:]]
    except StubgenError as error:
        print(error, file=sys.stderr)
        return 2
    if sys.platform == "win32":
        # There, `exec` returns to the shell before the program ends.
        try:
            return subprocess.call(command)
        except KeyboardInterrupt:
            return 130
    os.execv(command[0], command)


if __name__ == "__main__":
    sys.exit(_main())
