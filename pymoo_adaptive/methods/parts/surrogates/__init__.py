"""Cheap models of an expensive objective. SciPy and scikit-learn load when one is fitted."""


class FitError(ArithmeticError):
    """The points at hand cannot support the model. The search goes on without it."""
