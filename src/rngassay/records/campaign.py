"""The record of a campaign's runs, which is saved in the campaign's folder."""

from pathlib import Path
from typing import Literal, Self

from pydantic import PrivateAttr

from rngassay.records.base import Record
from rngassay.records.result import Result
from rngassay.stats.verdicts import Verdict

MANIFEST = "campaign.json"


class CampaignRun(Record):
    #: The path of its result, relative to the campaign's folder.
    file: str
    source: str
    battery: str
    seed: int
    verdict: Verdict
    failures: int
    suspects: int


class Campaign(Record):
    """`campaign.json`: the runs of a plan, in its order."""

    format: Literal[1] = 1
    kind: Literal["campaign"] = "campaign"
    title: str
    runs: list[CampaignRun]
    _folder: Path = PrivateAttr(Path())

    def located(self, folder: Path) -> Self:
        """Set the folder that `results` reads from."""
        self._folder = folder
        return self

    @classmethod
    def load(cls, path: str | Path) -> Self:
        return super().load(path).located(Path(path).parent)

    def results(self) -> list[Result]:
        """The whole result of each run, read from the folder."""
        return [Result.load(self._folder / run.file) for run in self.runs]

    @property
    def exit_status(self) -> int:
        verdicts = {run.verdict for run in self.runs}
        return 1 if "fail" in verdicts else 3 if "incomplete" in verdicts else 0
