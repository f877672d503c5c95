"""Where the example campaigns are."""

from pathlib import Path

EXAMPLES = {
    "synthetic-steel": "Synthetic steel: loops, lives and limits",
    "42CrMo4": "42CrMo4: published fatigue limits",
}


def example(name: str = "synthetic-steel") -> Path:
    """A wheel holds the examples inside the package; a checkout, beside it."""
    package = Path(__file__).parent.parent
    inside = package / "data_examples" / name
    return inside if inside.is_dir() else package.parent / "data_examples" / name
