"""All that sets a real link apart from the ideal one."""

from dataclasses import dataclass

from risbook.physics.csi import Aged, Pilots
from risbook.physics.elements import Chain


@dataclass(frozen=True)
class Impairments:
    """`direct` is the direct path's power, over that of the path through one element."""

    elements: Chain = Chain(())
    pilots: Pilots | None = None
    aged: Aged | None = None
    direct: float = 0

    @property
    def is_fixed(self) -> bool:
        """Whether the channel fixes the signal, because nothing here is random."""
        return not (self.pilots or self.aged or self.direct or self.elements.is_random)

    def keeps_rayleigh(self, *, fed: bool) -> bool:
        """Whether a Rayleigh hop's estimate is Rayleigh too, so one steering serves all SNRs."""
        return self.pilots is None or (not fed and self.pilots.group == 1)

    def correlation(self, noise: float) -> float:
        """ρ between a Rayleigh gain and what is known of it, if no elements share pilots."""
        aged = self.aged.correlation if self.aged else 1.0
        return aged / (1 + self._relative_error(noise)) ** 0.5

    def lost(self, noise: float) -> float:
        """1 − ρ², with no digits lost to the subtraction."""
        aged, error = self.aged.correlation if self.aged else 1.0, self._relative_error(noise)
        return ((1 - aged) * (1 + aged) + error) / (1 + error)

    def _relative_error(self, noise: float) -> float:
        return self.pilots.error_variance(noise) if self.pilots else 0.0
