"""Keys that say the same thing in different ways, and the keys that each choice needs."""

MATURITY_CURVES = ("fertility.maturity_table", "fertility.maturity_formula", "fertility.formula")
_EGG_CURVES = ("fertility.table", "fertility.eggs_formula", "fertility.formula")
ONE_OF = (
    ("sizes.entry", "sizes.entry_age"),
    ("sizes.maximum", "sizes.maximum_age"),
    ("mortality.rate", "mortality.annual", "mortality.table", "mortality.formula"),
    ("mortality.law", "mortality.table", "mortality.formula"),
    ("weight.coefficient", "weight.table", "weight.formula"),
    ("weight.exponent", "weight.table", "weight.formula"),
    ("gear.l50", "gear.table", "gear.formula"),
    ("price.table", "price.formula"),
    ("price.per_weight", "price.formula"),
    ("fertility.maturity", *MATURITY_CURVES),
    ("fertility.maturity_95", "fertility.maturity_power", *MATURITY_CURVES),
    ("fertility.maturity_by", "fertility.maturity_formula", "fertility.formula"),
    ("fertility.exponent", *_EGG_CURVES),
    ("fertility.reference_length", *_EGG_CURVES),
    ("fertility.sex_change", "fertility.formula"),
    ("harvest.max_rate", "harvest.annual"),
    ("harvest.closed_share", "harvest.reserves"),
    ("harvest.reserve_count", "harvest.reserves"),
    ("recruitment.slope", "recruitment.steepness", "recruitment.compensation"),
    ("recruitment.capacity", "recruitment.unfished", "recruitment.maximum"),
)
# The keys that each choice needs. A key listed under another choice only is refused, since it
# would be silently ignored.
NEEDS: dict[str, dict[str, tuple[str, ...]]] = {
    "mortality.law": {
        "inverse-length": ("reference_length",),
        "power": ("reference_length", "exponent"),
    },
    "gear.law": {
        "logistic": ("l50", "l95"),
        "log-logistic": ("l50", "power"),
        "dome": ("l50", "l95", "falling_l95", "falling_l50"),
        "table": ("table",),
        "formula": ("formula",),
    },
    "initial.state": {"table": ("table",)},
}
