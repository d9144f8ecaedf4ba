from dataclasses import dataclass

import numpy as np
from pydantic import Field

from rngassay.empirical import Appetite, Count, Counts, NotEnoughData, Statistic, Words, chi_square
from rngassay.empirical.bits._rank import Matrix, narrow_ranks, rank_log_pmf
from rngassay.empirical.bits._strings import BitTest, pack_rows, pack_rows_into
from rngassay.stats.findings import explained, explained_by_counts
from rngassay.stats.laws import WorstOf, require_enough


@dataclass
class _Ranks:
    counts: Counts
    #: Storage for a matrix of more than 64 columns, or None for a narrower one. Its rows are packed as they arrive,
    #: because the unpacked words could take 64 times the memory.
    matrix: Matrix | None
    filled: int = 0


class MatrixRank(BitTest[_Ranks]):
    """Are some bits the XOR of others?

    Fills `n` binary matrices, starting each row on a new word, and finds their ranks over GF(2). `chi2` is a chi-square
    that compares the ranks with their exact law; it is left out if there are too few matrices for two classes.
    `deficiency` is the largest shortfall of any matrix from full rank. Its p-value is the exact upper tail, so a single
    large matrix can fail the test.
    """

    name = "matrix_rank"
    flaw = "linear"
    references = ("marsaglia1985", "lecuyer2007")
    examples = ({"n": 1000, "rows": 12, "columns": 12}, {"n": 2, "rows": 80, "columns": 80})

    rows: Count = Field(32, ge=2, le=1 << 16)
    """The number of rows in a matrix."""
    columns: Count = Field(32, ge=2, le=1 << 16)
    """The number of bits in each row of a matrix."""

    def check_parameters(self) -> None:
        if self.columns <= 64 and self.rows > 4096:
            raise ValueError("a matrix of 64 columns or fewer may have at most 4096 rows")

    def appetite(self) -> Appetite:
        row = self.words_for(self.columns)
        unit = row * self.rows if self.columns <= 64 else row
        return Appetite(self.n and self.n * self.rows * row, unit, memory=(self.rows + 256) * (self.columns // 8 + 64))

    def start(self) -> _Ranks:
        counts = np.zeros(min(self.rows, self.columns) + 1, np.int64)
        return _Ranks(counts, Matrix(self.rows, self.columns) if self.columns > 64 else None)

    def update(self, state: _Ranks, words: Words) -> None:
        if state.matrix is None:
            packed, count = pack_rows(words, self.bits, self.columns)
            state.counts += np.bincount(narrow_ranks(packed[:count, 0], self.rows), minlength=len(state.counts))
            return
        row = self.words_for(self.columns)
        while len(words):
            fresh = state.matrix.rows[state.filled : state.filled + len(words) // row]
            pack_rows_into(words, self.bits, self.columns, fresh)
            words = words[len(fresh) * row :]
            state.filled = (state.filled + len(fresh)) % self.rows
            if not state.filled:
                state.counts[state.matrix.rank()] += 1

    def finish(self, state: _Ranks, words_used: int) -> list[Statistic]:
        require_enough(words_used, self.rows * self.words_for(self.columns), "words")
        matrices = int(state.counts.sum())
        log_pmf = rank_log_pmf(self.rows, self.columns)
        lowest = int(np.flatnonzero(state.counts)[0])
        single = min(float(np.logaddexp.reduce(log_pmf[: lowest + 1])), 0.0)
        deficiency = WorstOf.among((matrices, single)).statistic("deficiency", len(log_pmf) - 1 - lowest)
        matrix = f"a {self.rows:,} × {self.columns:,} matrix of the bits"

        def finding() -> str:
            # All the matrices reach this rank at least 99 times in 100.
            usual = int(np.searchsorted(matrices * np.cumsum(np.exp(log_pmf)), 0.01))
            return f"{matrix} has rank {lowest:,}; at least {usual:,} was expected"

        deficiency = explained(deficiency, finding)
        try:
            chi2 = chi_square(state.counts, np.exp(log_pmf), axis="rank")
            return [explained_by_counts(chi2, f"rank {{}} for {matrix}"), deficiency]
        except NotEnoughData:
            return [deficiency]
