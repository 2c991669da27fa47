"""What several files of tests need."""

import numpy as np

# A run that no test waits for.
ENDLESS = {"time.end": 1e6}


def assert_same_bits(found, expected):
    assert list(found) == list(expected)
    for name in expected:
        assert found[name].shape == expected[name].shape, name
        assert found[name].tobytes() == expected[name].tobytes(), name


def centres(lower, upper, cells):
    return lower + (np.arange(cells) + 0.5) * ((upper - lower) / cells)


def flags(overrides):
    return [part for key, value in overrides.items() for part in ("--set", f"{key}={value}")]
