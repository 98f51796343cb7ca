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
    where = np.empty(uses, np.int32)
    for message in range(messages):
        for use in range(uses):
            score[use] = 0
        for part in range(2):
            for antenna in range(antennas):
                for use in range(uses):
                    gap = received[part, antenna, use] - candidates[message, part, antenna, use]
                    score[use] += gap * gap
        for use in range(uses):
            so_far, found = best[use], where[use]
            wins = (message == 0) | (score[use] < so_far)
            best[use] = score[use] if wins else so_far
            where[use] = np.int32(message) if wins else found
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
            power, so_far, found = re * re + im * im, best[use], where[use]
            best[use] = power if power > so_far else so_far
            where[use] = np.int32(antenna) if power > so_far else found
    scaled = np.empty((2, uses), np.float32)
    for use in range(uses):
        decided[use] = where[use] * points.shape[1]
        for part in range(2):
            scaled[part, use] = received[part, where[use], use] / gains[where[use], use]
    for label in range(points.shape[1]):
        x, y = points[0, label], points[1, label]
        half_energy = np.float32(0.5) * (x * x + y * y)
        for use in range(uses):
            score = scaled[0, use] * x + scaled[1, use] * y - half_energy
            so_far, found = best[use], where[use]
            wins = (label == 0) | (score > so_far)
            best[use] = score if wins else so_far
            where[use] = np.int32(label) if wins else found
    for use in range(uses):
        decided[use] += where[use]


@kernel
def nearest_scaled(received: Singles, decided: Integers, gains: Singles, points: Singles) -> None:
    """Maximum likelihood when one antenna receives a point times its gain, and the rest nothing."""
    _, antennas, uses = received.shape
    best, where = np.empty(uses, np.float32), np.empty(uses, np.int32)
    for antenna in range(antennas):
        for label in range(points.shape[1]):
            x, y = points[0, label], points[1, label]
            half_energy = np.float32(0.5) * (x * x + y * y)
            message = np.int32(antenna * points.shape[1] + label)
            for use in range(uses):
                gain, so_far, found = gains[antenna, use], best[use], where[use]
                along = received[0, antenna, use] * x + received[1, antenna, use] * y
                score = gain * (along - gain * half_energy)
                wins = (message == 0) | (score > so_far)
                best[use] = score if wins else so_far
                where[use] = message if wins else found
    for use in range(uses):
        decided[use] = where[use]
