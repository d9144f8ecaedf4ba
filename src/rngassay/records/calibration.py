"""The result of a calibration: each statistic's simulated null distribution, compared with its theoretical one."""

from typing import Any, Literal

from rngassay.records.base import Record


class Estimate(Record):
    """A figure from the simulation with its standard error, and the value that the law predicts, if it gives one."""

    observed: float
    error: float
    expected: float | None = None


class CalibratedStatistic(Record):
    name: str
    #: The law of the first replication, such as `ChiSquare(df=9)`.
    law: str
    #: Whether the null law is discrete or only a bound. If so, a tail may be reached less often than its nominal
    #: probability, and only a higher rate is a fault.
    discrete: bool
    #: False for a statistic that is only shown in results.
    judged: bool = True
    #: The number of replications that gave this statistic.
    count: int
    mean: Estimate
    variance: Estimate
    #: The quantiles by their level: "0.01", "0.5", "0.99", ...
    quantiles: dict[str, Estimate]
    #: For each level ("0.1", "0.01", "0.001", "0.0001"), the share of replications in which the lower tail probability
    #: was at most that level. `upper_rates` is the same for the upper tail.
    lower_rates: dict[str, Estimate]
    upper_rates: dict[str, Estimate]
    #: The most by which the simulated distribution function departs from the law's.
    distance: float
    #: The probability of a departure as large as the worst found, allowing for the number of comparisons.
    p: float
    status: Literal["ok", "off"]


class CalibratedRow(Record):
    id: str
    test: str
    params: dict[str, Any]
    repeat: int | None = 1
    #: The law of the variates, for a test of a sampler's own values.
    dist: str | None = None
    replications: int = 0
    statistics: list[CalibratedStatistic] = []
    #: Why the simulation of this row did not run, or stopped early.
    reason: str | None = None
    #: False for a row that has no null distribution, such as the spectral test.
    applicable: bool = True
    seconds: float = 0.0


class Calibration(Record):
    """The result of `calibrate`: for each row, each statistic's simulated null distribution compared with its
    theoretical one.
    """

    format: Literal[1] = 1
    kind: Literal["calibration"] = "calibration"
    #: The tests or batteries, as they were named.
    subject: str
    generator: str
    seed: int
    #: The smallest number of replications of any row.
    replications: int
    #: A statistic has the status `off` if its `p` is below this.
    off_beyond: float
    command: str
    rows: list[CalibratedRow]
    versions: dict[str, str] = {}

    @property
    def exit_status(self) -> int:
        if any(s.judged and s.status == "off" for row in self.rows for s in row.statistics):
            return 1
        return 3 if any(row.reason and row.applicable for row in self.rows) else 0
