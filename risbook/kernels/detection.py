"""Compiled detectors. Received values are (2, antennas, uses), and inner loops run over uses."""

import numpy as np

from risbook._types import Integers, Singles
from risbook.kernels.jit import kernel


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
        for use in range(uses):
            best[use], where[use] = received[part, 0, use], 0
        for antenna in range(1, antennas):
            for use in range(uses):
                value, so_far, found = received[part, antenna, use], best[use], where[use]
                wins = abs(value) > abs(so_far)
                best[use] = value if wins else so_far
                where[use] = np.int32(antenna) if wins else found
        choices = 2 * antennas if polarity else antennas
        for use in range(uses):
            half = 2 * where[use] + (best[use] < 0) if polarity else where[use]
            decided[use] = decided[use] * choices + half if part else half


@kernel
def nearest(received: Singles, decided: Integers, candidates: Singles) -> None:
    """The message whose noiseless values, (messages, 2, antennas, uses), are closest."""
    messages, _, antennas, uses = candidates.shape
    best, score = np.empty(uses, np.float32), np.empty(uses, np.float32)
    for message in range(messages):
        for use in range(uses):
            score[use] = 0
        for part in range(2):
            for antenna in range(antennas):
                for use in range(uses):
                    gap = received[part, antenna, use] - candidates[message, part, antenna, use]
                    score[use] += gap * gap
        for use in range(uses):
            if message == 0 or score[use] < best[use]:
                best[use], decided[use] = score[use], message
