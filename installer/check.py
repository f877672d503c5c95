"""Set up what is missing and run every check. With --solvers, install the solvers first."""

import subprocess
import sys

import environment
import qt_libraries
import solvers

CHECKS = (
    ("ruff", "check", "."),
    ("ruff", "format", "--check", "."),
    ("mypy",),
    ("lint-imports",),
    ("pytest", "-q"),
)


def main() -> int:
    environment.prepare(checks=True)
    qt_libraries.ensure(qt_libraries.ALWAYS)
    if "--solvers" in sys.argv:
        solvers.install()
    failed = []
    for program, *arguments in CHECKS:
        title = " ".join([program, *arguments])
        print(f"== {title}", flush=True)
        if subprocess.call([str(environment.PROGRAMS / program), *arguments], cwd=environment.ROOT):
            failed.append(title)
    if failed:
        print(f"Failed: {'; '.join(failed)}", file=sys.stderr)
    return 1 if failed else 0


if __name__ == "__main__":
    sys.exit(main())
