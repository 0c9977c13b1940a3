"""The text of the shortest case, with every other key as a comment."""

import json

from .schema import FORMAT_VERSION, section_classes, unit_of

_START = {"growth.l_inf": 100.0, "growth.k": 0.2, "mortality.rate": 0.3, "fertility.maturity": 60.0}
_HEAD = f"""\
# A case needs your own l_inf, k, mortality rate and maturity. The rest is optional: remove a #
# to use a key. Each result names the defaults that it relied on.
format_version = {FORMAT_VERSION}
name = "My stock"
"""


def blank_case() -> str:
    lines = [_HEAD]
    for section, kind in section_classes().items():
        lines.append(f"[{section}]")
        for name, field in kind.model_fields.items():
            default = (
                "..."
                if field.is_required() or field.default in (None, {})
                else json.dumps(field.default)
            )
            start = _START.get(f"{section}.{name}")
            entry = f"# {name} = {default}" if start is None else f"{name} = {start}"
            unit = unit_of(field).replace("{", "").replace("}", "")
            lines.append(f"{entry:<28} # {field.description}" + (f" ({unit})" if unit else ""))
        lines.append("")
    return "\n".join(lines)
