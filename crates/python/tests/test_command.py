"""Python gives what the command gives, and the wheel installs that command."""

import json
import shutil
import signal
import subprocess
import sys
import sysconfig
import time
from pathlib import Path

import numpy as np
import pytest

import hllx
from support import ENDLESS, assert_same_bits, flags

SCRIPT = shutil.which("hllx", path=sysconfig.get_path("scripts"))
TIMINGS = {"seconds", "cell_updates_per_second"}


def untimed(found):
    if isinstance(found, dict):
        return {key: untimed(value) for key, value in found.items() if key not in TIMINGS}
    return [untimed(entry) for entry in found] if isinstance(found, list) else found


@pytest.mark.filterwarnings("ignore::hllx.RunWarning")
def test_every_bundled_case_has_the_bits_of_the_command(command):
    cases = json.loads(command("list", "--json").stdout)["cases"]
    assert len(cases) >= 70
    for case in cases:
        overrides = {"grid.cells": [100, 16, 8][case["dimensions"] - 1]}
        printed = command("run", case["name"], *flags(overrides), "-o", "out.npz", "--json").stdout
        result = hllx.run(case["name"], overrides)
        axes = {axis: getattr(result, axis) for axis in "xyz"[: case["dimensions"]]}
        with np.load("out.npz") as written:
            assert_same_bits({"time": np.array(result.time), **axes, **result}, written)
        assert untimed(result.summary) == {**untimed(json.loads(printed)), "files": []}


@pytest.mark.parametrize("kind", ["csv", "json", "npz", "vti", "png", "svg"])
@pytest.mark.parametrize(
    ("verb", "case"), [("run", "mhd-tube"), ("run", "island-2d"), ("exact", "mhd-tube")]
)
def test_a_saved_file_has_the_bytes_of_the_command(command, verb, case, kind):
    flag = "--plot" if kind in ("png", "svg") else "-o"
    command(verb, case, "--set", "grid.cells=24", flag, f"command.{kind}")
    getattr(hllx, verb)(case, {"grid.cells": 24}).save(Path(f"python.{kind}"))
    assert Path(f"python.{kind}").read_bytes() == Path(f"command.{kind}").read_bytes()


def test_a_styled_picture_is_that_of_the_command(command):
    style = ["--variable", "p", "--log", "--range", "0.01,2", "--contours", "5"]
    command("run", "quadrants", "--set", "grid.cells=24", "--plot", "command.png", *style)
    result = hllx.run("quadrants", {"grid.cells": 24})
    picture = result.plot(variables="p", log=True, range=(0.01, 2), contours=5)
    assert picture._repr_png_() == Path("command.png").read_bytes()


@pytest.mark.parametrize(
    ("verb", "options", "arguments"),
    [
        ("compare", {"fluxes": ["hll", "hllx-omega:0.5"]}, ["--flux", "hll,hllx-omega:0.5"]),
        ("converge", {"cells": np.array([25, 50, 100])}, ["--cells", "25,50,100"]),
        ("check", {}, []),
    ],
)
def test_a_report_is_what_the_command_prints(command, verb, options, arguments):
    report = getattr(hllx, verb)("isothermal", **options)
    printed = json.loads(command(verb, "isothermal", *arguments, "--json").stdout)
    assert untimed(report) == untimed(printed)
    if verb != "compare":
        assert repr(report) == command(verb, "isothermal", *arguments).stdout.rstrip()


def test_each_resumes_the_checkpoint_of_the_other(command):
    saved = {"grid.cells": 24, "time.end": 0.2, "checkpoint.steps": 3}
    unbroken = hllx.run("orszag-tang", {"grid.cells": 24, "time.end": 0.4})
    command("run", "orszag-tang", *flags(saved), "--checkpoint", "command.ckpt")
    assert_same_bits(hllx.resume("command.ckpt", {"time.end": 0.4}), unbroken)

    hllx.run("orszag-tang", {**saved, "checkpoint.file": Path("1")})
    command("resume", "1", "--set", "time.end=0.4", "-o", "out.npz")
    with np.load("out.npz") as written:
        assert_same_bits({name: written[name] for name in unbroken}, unbroken)


def test_a_series_is_that_of_the_command(command):
    command("run", "sod", "--times", "0,0.4", "-o", "command.csv")
    result = hllx.run("sod", {"output.times": np.array([0, 0.4])}, output="python.csv")
    assert result.summary["files"] == [f"python-000{k}.csv" for k in range(3)]
    for name in result.summary["files"]:
        assert Path(name).read_bytes() == Path(name.replace("python", "command")).read_bytes()


@pytest.mark.parametrize(
    ("case", "overrides"),
    [
        ("sdo", {}),
        ("missing.toml", {}),
        ("sod", {"grid.cels": 400}),
        ("sod", {"grid.cells": -1}),
        ("sod", {"scheme.flux": "hlx"}),
        ("sod", {"initial.left.p": -0.5}),
        ("sod", {"grid.x": [1, 0]}),
        ("isothermal", {"model.define.u": "m/rh"}),
    ],
)
def test_bad_input_has_the_message_of_the_command(command, case, overrides):
    printed = command("run", case, *flags(overrides), status=2).stderr
    with pytest.raises(ValueError) as raised:  # noqa: PT011
        hllx.run(case, overrides)
    assert f"error: {raised.value}\n" == printed


def test_the_wheel_installs_the_command(command):
    for arguments, status in [("--version", 0), ("--help", 0), ("exact sod", 0), ("run sdo", 2)]:
        expected = command(*arguments.split(), status=status)
        ended = subprocess.run([SCRIPT, *arguments.split()], capture_output=True, encoding="utf-8")
        assert ended.returncode == status
        assert (ended.stdout, ended.stderr) == (expected.stdout, expected.stderr)
    assert command("--version").stdout.split() == ["hllx", hllx.__version__]


@pytest.mark.skipif(sys.platform == "win32", reason="it sends a signal")
def test_the_installed_command_saves_at_ctrl_c():
    arguments = [SCRIPT, "run", "density-wave", *flags({**ENDLESS, "output.history": "h.csv"})]
    with subprocess.Popen(arguments, stderr=subprocess.PIPE, encoding="utf-8") as process:
        while process.poll() is None and not Path("h.csv").exists():
            time.sleep(0.01)
        process.send_signal(signal.SIGINT)
        assert "hllx resume density-wave.ckpt" in process.communicate()[1]
    assert process.returncode == 130
    assert Path("density-wave.ckpt").exists()
