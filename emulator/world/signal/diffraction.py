"""The loss that the ground adds to a path: Bullington's method (ITU-R P.526; P.1812, equations 13 to 21)."""

import numpy as np

from emulator.world.streams import Floats

LIGHT = 299_792_458.0  # m/s
_EARTH = 8500.0  # km; the radius on which a ray through a standard atmosphere is straight


def bullington(ground: Floats, lengths: Floats, first: Floats, second: Floats, frequency: float) -> Floats:
    """The diffraction loss of each of some paths, in dB. It is the same in both directions.

    `ground` has a row for each path: its elevations at equal steps, both ends included. `lengths` are the
    paths' own, and `first` and `second` the heights of their antennas above the ground. All are in metres.
    """
    km, wavelength = lengths / 1000, LIGHT / frequency
    along = np.linspace(0, 1, ground.shape[1])[1:-1]  # each inner sample's share of the way
    start, end = ground[:, 0] + first, ground[:, -1] + second
    # How far the ground, with the Earth's bulge, stands above the straight line between the antennas.
    above = ground[:, 1:-1] - start[:, None]
    above -= np.outer(end - start, along)
    above += np.outer(500 * km**2 / _EARTH, along * (1 - along))
    # On a blocked path, the lines from each antenna to its horizon meet at one equivalent edge. Its
    # height h at the share x of the way has h² / (x (1 - x)) equal to the product of their slopes.
    slopes = (above / along).max(axis=1) * (above / (1 - along)).max(axis=1)
    nearest = (above / np.sqrt(along * (1 - along))).max(axis=1)
    nu = np.where(nearest < 0, nearest, np.sqrt(np.abs(slopes))) * np.sqrt(0.002 / (wavelength * km))
    shifted = np.maximum(nu, -0.78) - 0.1
    edge = np.where(nu > -0.78, 6.9 + 20 * np.log10(np.hypot(shifted, 1) + shifted), 0)
    losses: Floats = edge + (1 - np.exp(-edge / 6)) * (10 + 0.02 * km)
    return losses
