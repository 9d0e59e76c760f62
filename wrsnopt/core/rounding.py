"""The allowances for rounding on which the proofs rest. docs/proofs says where each one is used."""

import sys

SHORT_SUM_ERROR = 1e-12
"""Relative. It covers a result of up to about 9,000 operations on numbers of one sign."""
LONG_SUM_ERROR = 1e-9
"""Relative. It covers up to about 9 million."""


def rounding_error(terms: int) -> float:
    """Of a sum of so many products, as a share of the sum of their sizes: twice the usual bound nu / (1 - nu)."""
    return (terms + 8) * sys.float_info.epsilon
