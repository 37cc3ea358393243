"""The command line, as a user runs it."""

import subprocess
import sys


def tcpspec(*arguments, **options):
    done = subprocess.run(
        [sys.executable, "-m", "tcpspec", *map(str, arguments)],
        capture_output=True,
        text=True,
        stdin=subprocess.DEVNULL,
        check=False,
        **options,
    )
    assert "Traceback" not in done.stderr, done.stderr
    return done
