"""The section on what is not known: distributions, and the fits that a case records."""

from typing import Annotated, Any, Literal

from pydantic import Discriminator, Field, SerializerFunctionWrapHandler, Tag, model_serializer

from .fields import Amount, Modest, Number, Positive, Section, Share, key


class Distribution(Section):
    """The spread of one key."""

    distribution: Literal["lognormal", "normal", "uniform", "triangular"] = key("Its shape")
    mean: Number | None = key("Mean (triangular: the mode); by default the case's value", None)
    cv: Modest | None = key("Normal and lognormal: standard deviation over mean", None)
    sd: Amount | None = key("Normal and lognormal: standard deviation, in place of cv", None)
    low: Number | None = key("Uniform and triangular: least value", None)
    high: Number | None = key("Uniform and triangular: greatest value", None)


def _depth_of(value: Any) -> str:
    is_deeper = isinstance(value, dict) and any(
        isinstance(v, dict | Section) for v in value.values()
    )
    return "(many)" if is_deeper else "(one)"


# A distribution stands at the end of its key, which has up to four parts.
_One = Annotated[Distribution, Tag("(one)")]
_BY_DEPTH = Discriminator(_depth_of)
_Third = Annotated[_One | Annotated[dict[str, Distribution], Tag("(many)")], _BY_DEPTH]
_Second = Annotated[_One | Annotated[dict[str, _Third], Tag("(many)")], _BY_DEPTH]


class Sheet(Section):
    """The lengths that a fit was made to, kept so that it can be made again."""

    lengths: tuple[Number | str, ...] = key("Lengths or classes, as the sheet gives them")
    counts: tuple[Amount, ...] = key("The fish of each")
    years: tuple[Number, ...] | None = key("The year of each", None)
    is_of_single_fish: bool = key("The sheet had one fish a row", False)
    length_unit: str = key("Unit of those lengths")
    classes: Literal["middle", "lower"] | None = key("As --classes", None)
    class_width: Positive | None = key("As --class-width", None)
    sample_size: Positive | None = key("As --sample-size", None)
    released_too: bool = key("As --released-too", False)
    rate_change: Positive | None = key("As --rate-change, of a dynamic fit", None)
    fleet: str = key("As --fleet", "")
    warnings: tuple[str, ...] = key("What the reader warned of", ())


class Fit(Section):
    """Keys that were estimated together, and where they came from."""

    keys: tuple[str, ...] = key("The keys", min_length=1)
    covariance: tuple[tuple[Number, ...], ...] = key("Their covariance matrix")
    values: tuple[Number, ...] | None = key("Their values as they were fitted", None)
    length_unit: str | None = key("Unit of length of those values and their covariance", None)
    weight_unit: str | None = key("Unit of weight, likewise", None)
    length_kind: Literal["total", "fork", "standard"] | None = key("How fish were measured", None)
    source: str | None = key("The file that was fitted", None)
    fish: Amount | None = key("The number of fish in it", None)
    understood: str | None = key("What it was understood to hold", None)
    spr_range: tuple[Amount, Amount] | None = key("The 95% range of SPR that was found", None)
    warnings: tuple[str, ...] = key("What the fit warned of", ())
    rested_on: dict[str, Any] | None = key("The other keys that it used, as they then were", None)
    sheet: Sheet | None = key("Of a fit to lengths, the sample", None)


class Uncertainty(Section):
    """What `uncertainty` draws at random."""

    spr_target: Share = key("Target SPR; `uncertainty` gives the chance of missing it", 0.3)
    recruitment_cv: Modest = key(
        "Spread of the yearly factor on all recruits, of mean 1; 0.6 in `fit lengths` unless given",
        0.0,
    )
    recruitment_autocorrelation: Annotated[float, Field(strict=True, gt=-1, lt=1)] = key(
        "Correlation of that factor's logarithm from one year to the next", 0.0
    )
    parameters: dict[str, dict[str, _Second]] = key("Distributions, by section and key", {})
    fits: dict[str, Fit] = key("Fitted values; their sources and doubts, from `fit --into`", {})

    @property
    def states_recruitment_cv(self) -> bool:
        return "recruitment_cv" in self.model_fields_set

    @model_serializer(mode="wrap")
    def _keep_a_stated_zero(self, serialize: SerializerFunctionWrapHandler) -> dict[str, Any]:
        """A spread of 0 that was given means steady recruits, and one left out means not known."""
        content = serialize(self)
        content.pop("recruitment_cv", None)
        if self.states_recruitment_cv:
            content["recruitment_cv"] = self.recruitment_cv
        return content
