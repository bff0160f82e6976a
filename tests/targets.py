#!/usr/bin/env python3
"""Run the cases on the AArch64 controller under qemu and the Windows one under Wine.

Each case is downloaded from this machine's `stator`, and must give the values and the fault that
`stator run` gives here. A single cycle runs every cyclic task, so a case with several intervals is
compared with this machine's controller.

It needs what packaging/cross names, and qemu-user, wine and wine64.
"""

import argparse
import json
import os
import re
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parent.parent
TARGETS = {"arm": "aarch64-unknown-linux-gnu", "windows": "x86_64-pc-windows-gnu"}
TIME_LIMIT_S = 300
WINE = {"WINEPREFIX": str(ROOT / "target/cross/wine"), "WINEDEBUG": "-all"}


def built(target: str, package: str) -> Path:
    subprocess.run([ROOT / "packaging/cross", TARGETS[target], package], check=True)
    return ROOT / "target/cross" / TARGETS[target] / "release" / package


def emulated(target: str, package: str) -> list[str]:
    """The command that starts a package's program."""
    program = built(target, package)
    if target == "arm":
        return ["qemu-aarch64", "-L", "/usr/aarch64-linux-gnu", str(program)]
    # Wine 8 lacks the library from which Rust takes random numbers.
    exports = program.with_name("bcryptprimitives.def")
    exports.write_text("EXPORTS\nProcessPrng = advapi32.SystemFunction036\n")
    subprocess.run(["x86_64-w64-mingw32-gcc", "-shared", exports, "-o", exports.with_suffix(".dll")], check=True)
    return ["wine", str(program.with_suffix(".exe"))]


@contextmanager
def controller(command: list[str]) -> Iterator[list[str]]:
    """Starts a controller, and gives the options that connect to it."""
    command = [*command, "--state", ".", "--listen", "127.0.0.1:0", "--desktop", "--simulated-clock"]
    with tempfile.TemporaryDirectory() as state, Path(state, "output").open("w") as output:
        process = subprocess.Popen(command, cwd=state, env=os.environ | WINE, stdout=output, stderr=output)
        try:
            deadline = time.monotonic() + TIME_LIMIT_S
            while not (listening := re.search(r"listening on (\S+)\s", said := Path(output.name).read_text())):
                if process.poll() is not None or time.monotonic() > deadline:
                    sys.exit(f"{command} did not start:\n{said}")
                time.sleep(0.1)
            yield ["--controller", listening[1], "--credentials", f"{state}/engineer.credentials"]
        finally:
            process.kill()
            process.wait()


def difference(stator: str, native: list[str], foreign: list[str], case: Path) -> str | None:
    text = case.read_text(encoding="utf-8")

    def headers(key: str) -> list[str]:
        return re.findall(rf"^// {key}: (.*?)\s*$", text, re.MULTILINE)

    def call(*words: str) -> subprocess.CompletedProcess[str]:
        return subprocess.run([stator, *words], capture_output=True, text=True, timeout=TIME_LIMIT_S, check=False)

    def report(*words: str) -> Any:
        return json.loads(call(*words, "--format", "json").stdout)

    def outcome(values: Any, fault: Any) -> tuple[Any, Any]:
        return values, fault and (fault["kind"], fault["line"])

    source = [str(case), "--dialect", next(iter(headers("dialect")), "twincat")]
    cycles = next(iter(headers("cycles")), "1")
    names = [line.split(" = ")[0] for line in headers("expect")]

    def stepped(connection: list[str]) -> tuple[Any, Any]:
        # A download starts the program, so it is reset and then stepped.
        for command in (["download", *source], ["reset", "origin"], ["cycle", "--count", cycles]):
            done = call(*command, *connection)
            if done.returncode and "fault" not in done.stderr:
                sys.exit(f"{case}: {done.stderr.strip()}")
        values = report("read", *names, *connection)["values"] if names else {}
        return outcome(values, report("status", *connection)["fault"])

    if len(set(re.findall(r"INTERVAL := ([^,)]+)", text))) > 1:
        expected = stepped(native)
    else:
        here = report("run", *source, "--cycles", cycles, *(f"--print={name}" for name in names))
        expected = outcome(here["values"], here["fault"])
    found = stepped(foreign)
    return None if found == expected else f"expected {expected}, got {found}"


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("stator", help="the stator executable of this machine")
    parser.add_argument("--target", choices=TARGETS, action="append", help="only this target")
    parser.add_argument("--cases", type=Path, default=ROOT / "tests/cases", help="only the cases in this folder")
    parser.add_argument("--window", action="store_true", help="instead, open the Windows workbench under Wine")
    arguments = parser.parse_args()
    if arguments.window:
        command = [*emulated("windows", "stator"), "sample-projects/bottling-line"]
        return subprocess.run(command, cwd=ROOT, env=os.environ | WINE, check=False).returncode

    cases = sorted(arguments.cases.rglob("*.st"))
    cases = [case for case in cases if not re.search(r"// error\??: ", case.read_text(encoding="utf-8"))]
    all_agree = bool(cases)
    stator = os.path.abspath(shutil.which(arguments.stator) or arguments.stator)
    for target in arguments.target or TARGETS:
        agreeing = 0
        with controller([stator, "controller"]) as native, controller(emulated(target, "stator-controller")) as foreign:
            for case in cases:
                if reason := difference(stator, native, foreign, case):
                    print(f"{target}: {case.name}: {reason}", flush=True)
                else:
                    agreeing += 1
        print(f"{target}: {agreeing} of {len(cases)} cases agree", flush=True)
        all_agree &= agreeing == len(cases)
    return 0 if all_agree else 1


if __name__ == "__main__":
    sys.exit(main())
