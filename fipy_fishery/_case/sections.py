"""The sections of a case file. Rules that span keys are in `checks`."""

from typing import Annotated, Any, Literal

from pydantic import Tag, field_validator

from .fields import (
    BY_SHAPE,
    MAX_BAG,
    Amount,
    Arithmetic,
    Brody,
    By,
    ByLength,
    Dates,
    Modest,
    Number,
    Part,
    Positive,
    Rate,
    Rows,
    Section,
    Share,
    Years,
    key,
)


class Units(Section):
    """Labels: only fitted values are converted. Rates are instantaneous, and per year."""

    length: str = key("Unit of length", "cm")
    weight: str = key("Unit of weight", "kg")
    currency: str = key("Unit of money", "$")


class Sizes(Section):
    """The lengths that the model follows."""

    entry: Amount = key("Length at which recruits enter; by default 0", None, "{length}")
    entry_age: Number | None = key("Age at which recruits enter; in place of entry", None, "year")
    entry_spread: bool = key(
        "Each fish enters at its own length for entry_age, and not at that of the average fish; "
        "by default only where a curve goes by age or uses l_inf",
        None,
        strict=True,
    )
    maximum: Positive | None = key(
        "Length at which fish leave the model; by default none does",
        None,
        "{length}",
    )
    maximum_age: Years | None = key("Age at which fish leave; in place of maximum", None, "year")


class Growth(Section):
    """How fish grow. The crowding index E can slow them down, or make them stop sooner."""

    law: Literal["von-bertalanffy", "gompertz"] = key(
        "Growth law; k (l_inf - l), or k l ln(l_inf / l)", "von-bertalanffy"
    )
    l_inf: Positive = key("Asymptotic length", unit="{length}")
    k: Brody = key("Growth coefficient", unit="1/year")
    t0: Number | None = key(
        "Age at length 0, or Gompertz's age of fastest growth; only for ages, and by default 0",
        None,
        "year",
    )
    crowding: Amount = key("Slowing of growth per unit of crowding (alpha)", 0.0)
    stunting: Amount = key("Stunting; the fall in l_inf per unit of crowding", 0.0, "{length}")
    cv: Part = key(
        "Spread of asymptotic length among fish; its CV, by default 0, but 0.1 in `fit lengths`",
        None,
    )
    cv_limit: Modest = key("Standard deviations at which that spread is cut", 2.0, gt=0)


class Mortality(Section):
    """How fast fish die of natural causes. The crowding index E can add to that."""

    law: Literal["constant", "inverse-length", "power"] = key(
        "Mortality law; rate, rate x reference_length / l, or rate x (l / "
        "reference_length)^exponent",
        "constant",
    )
    rate: Rate = key(
        "Natural mortality; an instantaneous rate. This, annual, a table or a formula is required",
        None,
        "1/year",
    )
    annual: Part | None = key(
        "Share that would die in a year without fishing; in place of rate", None
    )
    reference_length: Positive | None = key(
        "Length at which a rate that varies with length holds", None, "{length}"
    )
    exponent: Number | None = key("Exponent of the power law of mortality", None, ge=-10, le=10)
    table: Rows | None = key("Natural mortality by size or age; rows, or a file", None, "1/year")
    by: By = key("What the rows of mortality go by", "length")
    formula: Arithmetic | None = key("Formula for natural mortality", None, "1/year")
    factor: Modest = key("Factor on natural mortality; a way to vary a table or a formula", 1.0)
    crowding: Amount = key("Added mortality per unit of crowding (mu1)", 0.0, "1/year")


class Crowding(Section):
    """Each fish adds coefficient x l^exponent to the crowding index E."""

    coefficient: Positive = key("Crowding coefficient", 1.0)
    exponent: Modest = key("Crowding exponent; with 0 every fish counts alike", 0.0)
    index: Literal["biomass", "numbers"] | None = key(
        "What crowds the fish; in place of those two", None
    )


class Weight(Section):
    """A fish weighs coefficient x l^exponent, or what a table or a formula gives."""

    coefficient: Positive = key(
        "Weight at unit length; by default that of 0.01 g per cubic cm", None, "{weight}"
    )
    exponent: Modest = key("Weight exponent; by default 3", None, gt=0)
    table: Rows | None = key("Weight by length or age; rows, or a file", None, "{weight}")
    by: By = key("What the rows of weight go by", "length")
    formula: Arithmetic | None = key("Formula for weight", None, "{weight}")


class Price(Section):
    """What a unit of landed weight fetches."""

    per_weight: Amount | None = key(
        "Price; with graded prices, that of fish below the first grade. With neither, weight is "
        "counted and not money",
        None,
        "{currency}/{weight}",
    )
    table: Rows | None = key("Price by size; rows of [size, price], or a file", None)
    by: Literal["length", "weight", "age"] = key("What the price table's sizes are", "length")
    formula: Arithmetic | None = key("Formula for the price", None, "{currency}/{weight}")
    marks: Literal["lower", "middle", "points"] = key(
        "What a row of prices marks; the lower bound of a grade, its middle, or a point on a line",
        "lower",
    )
    flexibility: Part = key(
        "Fall of price with landings; prices go as (pace of landings / "
        "reference_yield)^-flexibility",
        0.0,
    )
    reference_yield: Positive | None = key(
        "Pace of landings at which the prices are as given; with a season, that while it is open",
        None,
        "{weight}/year",
    )


class Costs(Section):
    """Taken from revenue to give profit."""

    per_fish: ByLength = key(
        "Cost of each fish landed; a number, rows of [length, cost] joined by lines, or a file",
        0.0,
        "{currency}",
    )
    effort: Amount = key("Yearly cost of fishing at a rate of 1 a year", 0.0, "{currency}")
    per_stocked: ByLength = key(
        "Cost of each fish stocked; a number, or such rows or a file by release length",
        0.0,
        "{currency}",
    )


class Fertility(Section):
    """A mature fish spawns scale x (l / reference_length)^exponent a year.

    A table or a formula may take the place of that power, and scale then multiplies it.
    """

    scale: Amount | None = key(
        "Spawning output at the reference length; if not given it is 1, and replacement is "
        "not judged",
        None,
        "1/year",
    )
    exponent: Modest = key("Fertility exponent", 3.0)
    reference_length: Positive | None = key(
        "Reference length for spawning; by default sizes.maximum, or else growth.l_inf",
        None,
        "{length}",
    )
    table: Rows | None = key("Eggs of a mature fish a year; rows, or a file", None)
    eggs_formula: Arithmetic | None = key("Formula for the eggs of a mature fish", None)
    maturity: Amount | None = key(
        "Length at maturity; with maturity_95, at half mature. This, a table or a formula is "
        "required",
        None,
        "{length}",
    )
    maturity_95: Positive | None = key("Length at which 95% are mature", None, "{length}")
    maturity_power: Positive | None = key(
        "Steepness of maturing; in place of maturity_95, the share mature is 1 / (1 + (maturity "
        "/ l)^power)",
        None,
    )
    maturity_by: Literal["length", "age"] = key(
        "What maturity goes by; with growth.cv, all mature at one length, or each at the same "
        "share of its own l_inf",
        "length",
    )
    maturity_table: Rows | None = key("Share that is mature; rows, or a file", None)
    maturity_formula: Arithmetic | None = key("Formula for the share that is mature", None)
    by: By = key("What the rows of eggs and of maturity go by", "length")
    formula: Arithmetic | None = key(
        "Formula for all of a fish's spawning; in place of both eggs and maturity", None
    )
    sex_change: tuple[Positive, Positive] | None = key(
        "Lengths at which 50% and 95% of females have become males", None, "{length}"
    )


class Recruitment(Section):
    """Stocked fish, wild recruits, or both. With neither, answers are per recruit."""

    stocking: Amount | None = key(
        "Fish stocked; with a series, before and after its years. By default its mean, or 0",
        None,
        "fish/year",
    )
    series: Rows | None = key(
        "Fish stocked year by year from time 0; a list, rows of [year, fish], or a file", None
    )
    season: Dates | None = key(
        'Start and end of releases; shares of a year, or dates such as "06-15"', None
    )
    release_length: Amount | None = key(
        "Length of stocked fish; by default entry", None, "{length}"
    )
    wild: Literal["beverton-holt", "ricker"] | None = key(
        "Law of wild recruits; from spawning output S, b S / (1 + S / kappa), or b S exp(-S "
        "/ kappa)",
        None,
    )
    slope: Positive | None = key("Recruits per unit of spawning output at low stock (b)", None)
    capacity: Positive | None = key("Spawning output that sets saturation (kappa)", None, "1/year")
    steepness: Number | None = key(
        "Steepness; the share of the unfished recruits that a fifth of the unfished spawning "
        "gives, in place of slope",
        None,
        gt=0.2,
    )
    compensation: Number | None = key("Compensation ratio; in place of steepness", None, gt=1)
    unfished: Positive | None = key(
        "Wild recruits with no fishing or stocking; in place of capacity, and by default 1",
        None,
        "fish/year",
    )
    maximum: Positive | None = key(
        "Top of the curve of wild recruits; in place of unfished", None, "fish/year"
    )

    delay: Amount = key("Years from spawning to entry", 0.0, "year", le=100)
    competition: Share = key(
        "How far stocked fish compete with wild juveniles; 0 if they are released after the "
        "crowded stage of life, 1 if before it",
        0.0,
    )
    release_survival: Share = key("Share of stocked fish that survive their release", 1.0)
    female_share: Part = key("Share of recruits that are female; with [males]", 0.5, gt=0)

    @property
    def has_steepness(self) -> bool:
        return bool(self.steepness or self.compensation)

    @field_validator("series", mode="before")
    @classmethod
    def _number_the_years(cls, series: Any) -> Any:
        bare = isinstance(series, list | tuple) and all(isinstance(n, int | float) for n in series)
        return list(enumerate(series)) if bare else series


class Gear(Section):
    """The share of the fishing rate that meets each length."""

    law: Literal["all", "logistic", "log-logistic", "dome", "table", "formula"] = key(
        "Shape of selectivity; flat, rising, 1 / (1 + (l50 / l)^power), or rising then falling. A "
        "table or a formula needs none",
        "all",
    )
    l50: Amount | None = key("Length at which the gear takes 50%", None, "{length}")
    l95: Positive | None = key("Length at which the gear takes 95%", None, "{length}")
    power: Positive | None = key("Log-logistic: how steeply it rises", None)
    falling_l95: Positive | None = key("Dome: length where it is back at 95%", None, "{length}")
    falling_l50: Positive | None = key("Dome: length where it is back at 50%", None, "{length}")
    table: Rows | None = key(
        "Selectivity by length or age; rows with shares from 0 to 1, or a file", None
    )
    by: By = key("What the rows of selectivity go by", "length")
    formula: Arithmetic | None = key("Formula for selectivity", None)


class Harvest(Section):
    """The fishing rate and today's rule."""

    max_rate: Rate | None = key(
        "Fishing rate on fully selected fish; an instantaneous rate", None, "1/year"
    )
    annual: Part | None = key(
        "Share that fishing alone would catch in a year; in place of max_rate", None
    )
    landings: Positive | None = key(
        "Weight landed today; it scales the recruits, in place of recruitment.unfished",
        None,
        "{weight}/year",
    )
    threshold: Amount | None = key(
        "Today's minimum landing size; 0 keeps every fish", None, "{length}"
    )
    upper: Positive | None = key("Longer fish are released: a harvest slot", None, "{length}")
    protected: tuple[Amount, Positive] | None = key(
        "Fish between these two lengths are released", None, "{length}"
    )
    limit_cv: Part = key("Blur of the size limits; the CV of a normal curve about each", 0.0)
    keep_sex: Literal["both", "males", "females"] = key("The sex that may be kept", "both")
    release_mortality: Share = key("Share of released fish that die", 0.0)
    voluntary_release: Share = key("Share of legal fish that are released", 0.0)
    illegal_keep: Share = key("Share of undersized and other barred fish that are kept", 0.0)
    season: Dates | None = key(
        'First and last of the open season; shares of a year, or dates such as "06-15"', None
    )
    displaced: Share = key(
        "Share of the effort that moves from a closed season or a reserve to what is open", 0.0
    )
    closed_share: Share = key("Share of the water that is in reserves; it needs [space]", 0.0)
    reserve_count: Positive = key(
        "Reserves that share it; each is in the middle of its part of the coast",
        1.0,
        le=1000,
        multiple_of=1,
    )
    reserves: tuple[tuple[Amount, Amount], ...] = key(
        "Reserves along the coast; rows of [from, to], in place of closed_share", (), "{distance}"
    )
    poaching: Share = key("Share of the fishing rate that goes on inside reserves", 0.0)
    bag: Positive | None = key("Most fish kept on a trip", None, "fish", le=MAX_BAG, multiple_of=1)
    quota: Amount | None = key(
        "Most weight landed in a year; it is spread evenly over the season", None, "{weight}/year"
    )


class Space(Section):
    """Where the fish live: in two areas, or along a coast or a river. Reserves need one of them."""

    mixing: Rate | None = key(
        "Mixing of two areas; the rate at which a fish settles anew, anywhere", None, "1/year"
    )
    length: Positive | None = key("Length of the coast or river", None, "{distance}")
    movement: Amount | None = key(
        "Wandering along it; the standard deviation of a fish's move in a year", None, "{distance}"
    )
    larval_distance: Amount | None = key(
        "Mean distance that larvae go; by default they form one pool", None, "{distance}"
    )
    unit: str = key("Unit of distance; only a label", "km")


class Anglers(Section):
    """What a trip brings, and which fish anglers prize."""

    catch_per_trip: Positive | None = key(
        "Legal fish met on a trip under today's rule, were nobody to stop at the bag", None, "fish"
    )
    dispersion: Positive | None = key(
        "Dispersion of the catch of a trip; the size of a negative binomial, or else Poisson", None
    )
    response: Modest = key(
        "Response of effort; the fishing rate goes as (catch rate / today's)^response", 0.0
    )
    respond_to: Literal["landed", "caught"] = key(
        "The fish that count in that catch rate", "landed"
    )
    trophy: Positive | None = key("Least length of a trophy", None, "{length}")
    stock_length: Positive | None = key("Least length that counts in the PSD", None, "{length}")
    quality_length: Positive | None = key(
        "Least length of a quality fish in the PSD", None, "{length}"
    )


class Monitoring(Section):
    """What a procedure in `evaluate` can see each year, and how well it is carried out."""

    index_cv: Modest = key("Error of the index, and of the estimate of spawning left; a CV", 0.2)
    fish_measured: Positive = key(
        "Landed fish that are measured each year", 500.0, "fish", ge=1, le=1e9
    )
    implementation_cv: Modest = key("Error in each year's fishing rate or quota; a CV", 0.1)


Objective = Literal["revenue", "profit", "yield", "landed", "caught", "trophy"]


class Economics(Section):
    """What is maximised, and over how long."""

    discount_rate: Share = key("Discount rate; by default 0", None, "1/year")
    horizon: Years = key(
        "Years simulated; by default 50, with all future years maximised", None, "year"
    )
    objective: Annotated[
        Annotated[Objective, Tag("(one)")] | Annotated[dict[Objective, Number], Tag("(many)")],
        BY_SHAPE,
    ] = key(
        'The discounted sum that is maximised; "revenue", "profit", "yield", or fish "landed", '
        '"caught" or of "trophy" size; or a table of weights on these. With no prices, yield',
        "revenue",
    )
    infinite: bool = key(
        "Maximise over all future years, not only the horizon; always so if no horizon is given",
        False,
        strict=True,
    )

    @property
    def weights(self) -> dict[Any, float]:
        return self.objective if isinstance(self.objective, dict) else {self.objective: 1.0}

    @property
    def objective_name(self) -> str:
        numbers = {"landed": "number landed", "caught": "number caught", "trophy": "trophy catch"}
        return (
            numbers.get(self.objective, self.objective)
            if isinstance(self.objective, str)
            else "weighted score"
        )


class Initial(Section):
    """The stock at time 0."""

    state: Literal["unharvested", "empty", "current", "table"] = key(
        "Starting stock; steady unfished, no fish, steady under today's rule, or the table",
        "unharvested",
    )
    table: Rows | None = key(
        "Fish by length or age; rows of [middle of length class, or age, fish], or a file", None
    )
    by: By = key("What the rows of the starting stock go by", "length")
