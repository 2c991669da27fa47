"""What MPI ranks gain and cost on this machine, and a model of many more. It needs two cores."""

import json
import math
import os
import statistics
import subprocess
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path
from time import perf_counter

ROUNDS = 7

# The Orszag-Tang vortex with variation along z, so that no cell is skipped.
VORTEX = [
    "orszag-tang",
    "--set=grid.z=[0,1]",
    "--set=initial.vx=-(1 + 0.2*sin(2*pi*z))*sin(2*pi*y)",
    "--set=initial.vy=(1 + 0.2*sin(2*pi*z))*sin(2*pi*x)",
    "--set=initial.vz=0.2*sin(2*pi*(x + y + z))",
]
CASES = {
    "the vortex on 128^3": [*VORTEX, "--set=grid.cells=128", "--set=time.end=0.05"],
    "orszag-tang": ["orszag-tang"],
    "double-mach": ["double-mach"],
    "thacker": ["thacker"],
    "double-mach, refined": ["double-mach", "--set=grid.cells=120x30", "--set=refinement.levels=4"],
    "sedov, refined": [
        "sedov",
        "--set=grid.cells=32",
        "--set=refinement.levels=2",
        "--set=time.end=0.02",
    ],
}
# A jump is set up at once, so the time of this run is that of its files.
BLOCK = ["mhd-tube", "--set=grid.y=[0,1]", "--set=grid.z=[0,1]", "--set=grid.cells=128"]

# The cells along the side of a part, and a time that takes it about a second to reach.
PARTS = {16: 20.0, 32: 2.0, 64: 0.15}

# Counted: the messages of an ordinary step of 3-D MHD, in which a cell of a face is three layers
# of nine variables.
EXCHANGES, REDUCTIONS, FACE_CELL_BYTES = 3, 4, 3 * 9 * 8

# Assumed: seconds for a short message, and bytes a second for each rank.
NETWORKS = {"fast": (2e-6, 200e6), "slow": (30e-6, 20e6)}
RANKS = [100, 1000, 10_000]


@dataclass
class Run:
    """A run that has ended."""

    step_seconds: float
    cell_updates_per_second: float
    whole_seconds: float
    peak_megabytes: float


def run(command: str, ranks: int, arguments: list[str], copies: int = 1) -> Run:
    """Run some copies of a case at once, with one thread a rank, and describe the slowest."""
    launcher = ["mpirun", "--quiet", "--oversubscribe", "--bind-to", "none", "-n", str(ranks)]
    line = [*(launcher if ranks > 1 else []), command, "run", *arguments, "--threads=1", "--json"]
    start = perf_counter()

    def finish(process: subprocess.Popen[bytes]) -> Run:
        printed = process.stdout.read() if process.stdout else b""
        _, status, usage = os.wait4(process.pid, 0)
        if status != 0:
            sys.exit(f"failed: {' '.join(line)}")
        summary = json.loads(printed)
        speed = summary["cell_updates_per_second"]
        return Run(summary["seconds"], speed, perf_counter() - start, usage.ru_maxrss / 1e3)

    processes = [subprocess.Popen(line, stdout=subprocess.PIPE) for _ in range(copies)]
    return max(map(finish, processes), key=lambda run: run.step_seconds)


def show(name: str, figures: list[float]) -> float:
    """Print the median and the range of some figures, and return the least."""
    median = statistics.median(figures)
    print(f"  {name:34} {median:8.2f}  ({min(figures):.2f} to {max(figures):.2f})", flush=True)
    return min(figures)


def gains(command: str) -> None:
    """Compare two ranks with one, in turn."""
    for name, arguments in CASES.items():
        pairs = [[run(command, ranks, arguments) for ranks in (1, 2)] for _ in range(ROUNDS)]
        print(name)
        show("seconds of steps on one rank", [one.step_seconds for one, _ in pairs])
        show("gain in steps", [one.step_seconds / two.step_seconds for one, two in pairs])
        show("seconds in all on one rank", [one.whole_seconds for one, _ in pairs])
        show("gain in all", [one.whole_seconds / two.whole_seconds for one, two in pairs])


def memory_and_files(command: str) -> None:
    """Write a result and a checkpoint of 128^3 cells from several numbers of ranks."""
    for ranks in (1, 2, 4, 8):
        with tempfile.TemporaryDirectory() as folder:
            bare = [*BLOCK, "--set=time.end=1e-3"]
            saved = [*bare, f"--output={folder}/r.npz", f"--checkpoint={folder}/r.ckpt"]
            pairs = [[run(command, ranks, case) for case in (bare, saved)] for _ in range(ROUNDS)]
            written = sum(file.stat().st_size for file in Path(folder).iterdir()) / 1e6
        print(f"128^3 cells on {ranks} ranks")
        show("MB of the largest rank", [full.peak_megabytes for _, full in pairs])
        extra = [full.whole_seconds - bare.whole_seconds for bare, full in pairs]
        show("MB a second to files", [written / seconds for seconds in extra])


def part_nanoseconds(command: str, side: int) -> tuple[float, float]:
    """The least time of a cell update in a cube that is uncut, and in one cut at all six faces.

    Two ranks cut only the two faces of one axis, so the costs of the three axes are added. The
    uncut cube runs twice at once, so that the memory is as busy as with two ranks.
    """

    def nanoseconds(cut: int | None) -> float:
        cells = "x".join(str(side * (2 if axis == cut else 1)) for axis in range(3))
        box = [] if cut is None else [f"--set=grid.{'xyz'[cut]}=[0,2]"]
        case = [*VORTEX, *box, f"--set=grid.cells={cells}", f"--set=time.end={PARTS[side]}"]
        ranks, copies = (1, 2) if cut is None else (2, 1)
        return 1e9 * ranks / run(command, ranks, case, copies).cell_updates_per_second

    rounds = [[nanoseconds(cut) for cut in (None, 0, 1, 2)] for _ in range(ROUNDS)]
    print(f"a part of {side}^3, in ns a cell update")
    uncut = show("uncut", [times[0] for times in rounds])
    extra = [
        show(f"cut across {name}", [times[axis] for times in rounds]) - uncut
        for axis, name in enumerate("xyz", 1)
    ]
    return uncut, uncut + sum(extra)


def model(side: int, uncut: float, cut: float) -> None:
    """Print the time of a step if each rank holds such a cube, and no message overlaps work."""
    work = 1e-9 * cut * side**3
    print(f"  model: {uncut:.0f} ns uncut, {cut:.0f} ns cut on all sides")
    for name, (latency, bandwidth) in NETWORKS.items():
        exchange = latency + 2 * FACE_CELL_BYTES * side**2 / bandwidth
        for ranks in RANKS:
            reduction = latency * math.ceil(math.log2(ranks))
            step = work + EXCHANGES * exchange + REDUCTIONS * reduction
            efficiency = 1e-9 * uncut * side**3 / step
            print(f"    {name} network, {ranks:6} ranks: {1e3 * step:6.2f} ms, {efficiency:.0%}")


def main(command: str) -> None:
    """Print each figure, against a release build of the command with the feature `mpi`."""
    gains(command)
    memory_and_files(command)
    for side in PARTS:
        model(side, *part_nanoseconds(command, side))


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit("usage: ranks.py target/release/hllx")
    main(sys.argv[1])
