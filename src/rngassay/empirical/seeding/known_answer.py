from rngassay.empirical import NotApplicable
from rngassay.empirical.base import Findings, SourceCheck
from rngassay.sources.base import Source
from rngassay.sources.plugged import known_answer_fault


class KnownAnswerCheck(SourceCheck):
    """Is the plugin the generator that it claims to be?

    It is started from the raw state of its `known_answer`, and must give the outputs listed there.
    """

    name = "known_answer"
    flaw = "implementation"

    def examine(self, source: Source, seed: int) -> Findings:
        if source.plugin is None or (answer := source.plugin.known_answer) is None:
            raise NotApplicable("it declares no known answer")
        if fault := known_answer_fault(source):
            return Findings(judgement="fail", notes=[fault])
        count = len(answer.outputs)
        return Findings(notes=[f"it gives the {f'{count} outputs' if count > 1 else 'output'} of its known answer"])
