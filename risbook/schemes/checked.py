"""Checks on the arrays that a link is given."""

from abc import abstractmethod

import numpy as np

from risbook import _arguments
from risbook._types import Complexes, Integers
from risbook.link import Link


class CheckedLink(Link):
    """A link that knows the shapes of its channel and of its received values."""

    @property
    @abstractmethod
    def _rows(self) -> int:
        """The number of receive antennas."""

    @property
    @abstractmethod
    def _channel_axes(self) -> dict[str, int]:
        """The names and lengths of one use's channel."""

    def _checked_bits(self, bits: Integers, channel: Complexes) -> Integers:
        _arguments.shape("bits", bits, uses=None, bits=self.bits)
        self._check_channel(channel, len(bits))
        if not np.isin(bits, (0, 1)).all():
            raise ValueError("bits must each be 0 or 1")
        return np.asarray(bits, np.int64)

    def _check_channel(self, channel: Complexes, uses: int | None) -> None:
        _arguments.shape("channel", channel, uses=uses, **self._channel_axes)

    def _checked_received(self, received: Complexes) -> Complexes:
        _arguments.shape("received", received, uses=None, antennas=self._rows)
        return np.asarray(received)

    def _keep(self, name: str, value: object) -> None:
        """Store a checked argument in plain form, although the dataclass is frozen."""
        object.__setattr__(self, name, value)
