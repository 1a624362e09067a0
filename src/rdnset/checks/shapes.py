"""A day's *shape* is its hourly changes, scaled to a length of 1, so that a spike counts no more than a calm day.

Shapes are kept as Fourier coefficients, since their correlation at every lag is then one product of matrices.
"""

import numpy as np

from rdnset.checks.day_table import Array, DayTable, is_whole

HOUR_LAGS = np.array([*range(1, 13), *range(-11, 0)])  # of the rows of `products_by_lag`, after the first
_ANGLES = 2 * np.pi * np.outer(np.arange(24), np.arange(13)) / 24
_TO_SPECTRUM = np.stack([np.cos(_ANGLES), -np.sin(_ANGLES)], axis=2).reshape(24, 26).astype(np.float32)
_TO_LAGS = (_TO_SPECTRUM * np.repeat([1, *[2] * 11, 1], 2) / 24).astype(np.float32)


def changes(hourly: Array) -> Array:
    """From each hour to the next. There is none into the first hour, nor beside a gap."""
    found = np.zeros(hourly.shape, np.float32)
    np.subtract(hourly[:, 1:], hourly[:, :-1], out=found[:, 1:])
    found[np.isnan(found)] = 0
    return found


def spectrum(hourly: Array) -> Array:
    return np.asarray((hourly @ _TO_SPECTRUM).view(np.complex64))


def products_by_lag(these: Array, those: Array) -> Array:
    """24 × days: the sum of products of two spectra's hours, with the first moved back by 0 to 23 hours."""
    return np.asarray(_TO_LAGS @ (these * those.conj()).view(np.float32).T)


def unit_rows(hourly: Array) -> Array:
    """NaN for a row of zeros."""
    return np.asarray(hourly / np.sqrt(np.einsum("ij,ij->i", hourly, hourly))[:, None])


def shape_of(hourly: Array) -> Array:
    return spectrum(unit_rows(changes(hourly)))


def shape(table: DayTable) -> Array:
    found = shape_of(table.values)
    found[~table.get(is_whole)] = np.nan
    return found


def smoothness(table: DayTable) -> Array:
    """The correlation of each change with the next, which is -0.5 in pure noise."""
    spectra = table.get(shape)
    return np.asarray((spectra.real**2 + spectra.imag**2) @ _TO_LAGS[1, ::2])
