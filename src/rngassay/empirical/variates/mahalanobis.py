from pydantic import Field

from rngassay.empirical import Appetite, Count, Counts, Words
from rngassay.empirical.variates._uniforms import EqualClasses, gamma_classes, gamma_stretch, normals


class Mahalanobis(EqualClasses):
    """Do normal vectors lie as far from their mean as they should?

    This is Healy's test. Words are converted to normal scores, and multivariate normal vectors arrive already whitened,
    so a vector's sum of squares is its Mahalanobis D², which is chi-square with `dimension` degrees of freedom. D² is
    counted in 256 equally likely classes. `chi2` is the sum of squares of the counts' exact binomial scores, and is
    compared with the chi-square law.
    """

    name = "mahalanobis"
    specificity = -1
    flaw = "distribution"
    references = ("healy1968",)
    examples = ({"n": 200, "dimension": 3},)

    dimension: Count = Field(2, le=1 << 16)
    """The number of values in a vector."""

    def appetite(self) -> Appetite:
        return self.groups_of(self.dimension)

    def axes(self) -> dict[str, str]:
        return {"chi2": "class of D²"}

    def describe(self, name: str, first: int, last: int) -> str:
        stretch = gamma_stretch(self.dimension / 2, first, last, 2)
        return f"groups of {self.dimension} values have a squared Mahalanobis distance {stretch}"

    def classify(self, words: Words) -> list[Counts]:
        distances = (normals(words) ** 2).reshape(-1, self.dimension).sum(axis=1)
        return [gamma_classes(self.dimension / 2, distances / 2)]
