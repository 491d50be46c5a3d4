"""The matrix X of interbank claims, where X[i, j] is bank i's on bank j, in the forms that it takes.

It is an array for a few banks. For a whole system it is a sparse array if the claims are given, and `Factors`
if they are estimated. Each form has `@` and `T`, which is all that the losses need.
"""

from dataclasses import dataclass
from typing import TYPE_CHECKING, TypeAlias

import numpy as np
from numpy.typing import NDArray

from stress_assets.models.arrays import Floats

if TYPE_CHECKING:
    from scipy.sparse import csr_array

Positions = NDArray[np.intp]


@dataclass(frozen=True)
class Factors:
    """X[i, j] = lender[i] × borrower[j], and 0 where i = j."""

    lender: Floats
    borrower: Floats

    @property
    def shape(self) -> tuple[int, int]:
        return len(self.lender), len(self.borrower)

    @property
    def T(self) -> "Factors":
        return Factors(self.borrower, self.lender)

    def __matmul__(self, by_bank: Floats) -> Floats:
        """`by_bank` has a row per bank. A lender takes the sum over all borrowers, less its own term."""
        terms = self.borrower[:, None] * by_bank
        return self.lender[:, None] * (terms.sum(axis=0) - terms)

    def toarray(self) -> Floats:
        amounts = np.outer(self.lender, self.borrower)
        np.fill_diagonal(amounts, 0)
        return amounts

    def count(self) -> int:
        """How many claims are above zero."""
        lends, borrows = self.lender > 0, self.borrower > 0
        return int(lends.sum() * borrows.sum() - (lends & borrows).sum())

    def largest(self, count: int) -> tuple[Positions, Positions]:
        """The lenders and borrowers of so many of the largest claims above zero."""
        lenders, borrowers = largest_first(self.lender), largest_first(self.borrower)
        # Take the lender and the borrower with a and b larger ones ahead of them. At least a × b other
        # claims are as large as theirs, so only pairs with a × b ≤ count can be among the largest.
        reach = [borrowers[: count // max(ahead, 1) + 1] for ahead in range(min(len(lenders), count + 1))]
        lender = np.repeat(lenders[: len(reach)], [len(each) for each in reach])
        borrower = np.concatenate([borrowers[:0], *reach])
        amounts = self.lender[lender] * self.borrower[borrower] * (lender != borrower)
        chosen = largest_first(amounts)[:count]
        return lender[chosen], borrower[chosen]


Claims: TypeAlias = "Floats | csr_array | Factors"


def largest_first(amounts: Floats) -> Positions:
    """The positions of the amounts above zero."""
    return np.argsort(-amounts, kind="stable")[: np.count_nonzero(amounts > 0)]


def lent(claims: Claims) -> Floats:
    """Each bank's claims on all others."""
    return (claims @ np.ones((claims.shape[0], 1)))[:, 0]


def owed(claims: Claims) -> Floats:
    """Each bank's debts to all others."""
    return lent(claims.T)


def linked(claims: Claims) -> Positions:
    """The banks that lend or borrow."""
    return np.flatnonzero(lent(claims) + owed(claims))


def among(claims: Claims, banks: Positions) -> Floats:
    """Some banks' claims on one another, as an array."""
    if isinstance(claims, Factors):
        return Factors(claims.lender[banks], claims.borrower[banks]).toarray()
    chosen = claims[banks][:, banks]
    return chosen if isinstance(chosen, np.ndarray) else chosen.toarray()
