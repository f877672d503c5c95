"""A quenched spot on 304L at 320 °C: fatlab's estimates beside published finite elements.

python docs/examples/thermal_shock.py
"""

from pathlib import Path

import fatlab
from fatlab.assess.check import assess_load

CARD = Path(__file__).with_name("304L.json")
PUBLISHED = {
    125: ("245, 0.07", "335, 0.01", "0.07", "0.02", "331–338"),
    150: ("270, 0.11", "341, 0.07", "0.11", "0.04", "339–349"),
    200: ("321, 0.21", "356, 0.20", "0.17", "0.08", "365–380"),
}
"""By drop in K: Δσ and Δεp of finite elements with each law, Δεp by Kν on a half-space and on a
spot, and Zarka's bounds on Δσ. From a comparison of methods for the SPLASH thermal-fatigue test."""


def column(drop: int) -> dict[str, str]:
    check = assess_load(fatlab.load_card(CARD), criterion="estimates", quench=drop)
    rows = {(row["point"], row["method"]): row for row in check.points()}
    stress = {key: f"{row['stress_range']:.1f}" for key, row in rows.items()}
    strain = {key: f"{100 * row['plastic_strain_range']:.3f}" for key, row in rows.items()}
    laws = [("spot", f"Driving {law}") for law in ("armstrong-frederick", "linear-kinematic")]
    ours = {
        "Spot, Armstrong-Frederick": f"{stress[laws[0]]}, {strain[laws[0]]}",
        "Spot, linear kinematic": f"{stress[laws[1]]}, {strain[laws[1]]}",
        "Half-space, Kν": strain["half-space", "K-nu"],
        "Spot, Kν": strain["spot", "K-nu"],
        "Spot, Zarka": f"{stress['spot', 'Zarka, lower']}–{stress['spot', 'Zarka, upper']}",
    }
    elastic = {
        f"{place.capitalize()}, elastic": f"{rows[place, 'K-nu']['elastic_stress_range']:.1f}"
        for place in ("half-space", "spot")
    }
    pairs = zip(ours.items(), PUBLISHED[drop], strict=True)
    return elastic | {title: f"{own} ({theirs})" for (title, own), theirs in pairs}


def table() -> str:
    columns = [column(drop) for drop in PUBLISHED]
    rows = [["ΔT", *(f"{drop} K" for drop in PUBLISHED)], ["---"] * 4]
    rows += [[title, *(own[title] for own in columns)] for title in columns[0]]
    return "\n".join(f"| {' | '.join(row)} |" for row in rows)


if __name__ == "__main__":
    print(table())
