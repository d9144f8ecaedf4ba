from rngassay.empirical.nist._outcomes import Outcome
from rngassay.empirical.nist._sequences import Bits, SequenceTest


class NistFrequency(SequenceTest):
    """Does each sequence hold as many ones as zeros?

    NIST's frequency (monobit) test. `z` is (ones - zeros) / √length, and is compared with the normal law.
    """

    name = "nist_frequency"
    nist_name = "Frequency"
    flaw = "bias"
    examples = ({"n": 1, "length": 10_000}, {"n": 55, "length": 100_000})

    def measure(self, sequence: Bits) -> list[Outcome]:
        return [sequence.balance("z")]
