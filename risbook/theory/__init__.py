"""Error probabilities by numerical analysis. Nothing here is shared with the simulator."""

from risbook.theory.predict import required_snr, theory

__all__ = ["required_snr", "theory"]
