"""Compiled detectors. Received values are (2, antennas, uses), and inner loops run over uses."""

from typing import Any

import numpy as np

from risbook._types import Integers, Singles
from risbook.kernels.jit import inline, kernel

_LOWEST = np.finfo(np.float32).min


@inline
def _offer(best: Singles, where: Any, use: int, score: Any, label: Any) -> None:
    """Keep a use's highest score, and its label. Labels must come in rising order, from 0.

    Both are written as maxima: a plain choice compiles to a masked store, which is slow on AMD.
    """
    so_far, found = best[use], where[use]
    where[use] = max(found, np.int32(label if score > so_far else 0))
    best[use] = max(so_far, score)


@inline
def _clear(best: Singles, where: Any) -> None:
    for use in range(len(best)):
        best[use], where[use] = _LOWEST, 0


@kernel
def add_noise(signal: Singles, noise: Singles, amplitude: np.float32, received: Singles) -> None:
    for part in range(2):
        for antenna in range(signal.shape[1]):
            for use in range(signal.shape[2]):
                received[part, antenna, use] = (
                    signal[part, antenna, use] + amplitude * noise[part, antenna, use]
                )


@kernel
def greedy_quadrature(received: Singles, decided: Integers, polarity: bool) -> None:
    """In each part, the antenna of largest magnitude and then, with `polarity`, its sign."""
    _, antennas, uses = received.shape
    best, where = np.empty(uses, np.float32), np.empty(uses, np.int32)
    for part in range(2):
        _clear(best, where)
        for antenna in range(antennas):
            values = received[part, antenna]
            for use in range(uses):
                _offer(best, where, use, abs(values[use]), 2 * antenna + (values[use] < 0))
        choices, dropped = (2 * antennas, 0) if polarity else (antennas, 1)
        for use in range(uses):
            half = where[use] >> dropped
            decided[use] = decided[use] * choices + half if part else half


@kernel
def nearest(received: Singles, decided: Integers, candidates: Singles) -> None:
    """The message whose noiseless values, (messages, 2, antennas, uses), are closest."""
    messages, _, antennas, uses = candidates.shape
    best, score = np.empty(uses, np.float32), np.empty(uses, np.float32)
    where = np.empty(uses, np.int32)
    _clear(best, where)
    for message in range(messages):
        for use in range(uses):
            score[use] = 0
        for part in range(2):
            for antenna in range(antennas):
                for use in range(uses):
                    gap = received[part, antenna, use] - candidates[message, part, antenna, use]
                    score[use] += gap * gap
        for use in range(uses):
            _offer(best, where, use, -score[use], message)
    for use in range(uses):
        decided[use] = where[use]


@kernel
def greedy_symbol(received: Singles, decided: Integers, gains: Singles, points: Singles) -> None:
    """The antenna with the most power, then the point nearest to its value over its gain."""
    _, antennas, uses = received.shape
    best, where = np.zeros(uses, np.float32), np.zeros(uses, np.int32)
    for antenna in range(antennas):
        for use in range(uses):
            re, im = received[0, antenna, use], received[1, antenna, use]
            _offer(best, where, use, re * re + im * im, antenna)
    scaled = np.empty((2, uses), np.float32)
    for use in range(uses):
        decided[use] = where[use] * points.shape[1]
        for part in range(2):
            scaled[part, use] = received[part, where[use], use] / gains[where[use], use]
    _clear(best, where)
    for label in range(points.shape[1]):
        x, y = points[0, label], points[1, label]
        half_energy = np.float32(0.5) * (x * x + y * y)
        for use in range(uses):
            score = scaled[0, use] * x + scaled[1, use] * y - half_energy
            _offer(best, where, use, score, label)
    for use in range(uses):
        decided[use] += where[use]


@kernel
def nearest_scaled(received: Singles, decided: Integers, gains: Singles, points: Singles) -> None:
    """Maximum likelihood when one antenna receives a point times its gain, and the rest nothing."""
    _, antennas, uses = received.shape
    best, where = np.empty(uses, np.float32), np.empty(uses, np.int32)
    _clear(best, where)
    for antenna in range(antennas):
        for label in range(points.shape[1]):
            x, y = points[0, label], points[1, label]
            half_energy = np.float32(0.5) * (x * x + y * y)
            message = np.int32(antenna * points.shape[1] + label)
            for use in range(uses):
                gain = gains[antenna, use]
                along = received[0, antenna, use] * x + received[1, antenna, use] * y
                _offer(best, where, use, gain * (along - gain * half_energy), message)
    for use in range(uses):
        decided[use] = where[use]
