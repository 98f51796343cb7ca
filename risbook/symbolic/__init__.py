"""sympy tools that the book's derivations share."""

from risbook.symbolic.display import Equations
from risbook.symbolic.gaussians import Gaussians

__all__ = ["Equations", "Gaussians"]
