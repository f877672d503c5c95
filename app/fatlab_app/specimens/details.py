"""What there is to say of the specimen in view, or of the files that were not used."""

from typing import TYPE_CHECKING

from fatlab.export import phrases, subject_tables
from fatlab.reduce.specimen import Specimen
from fatlab_app import markup

if TYPE_CHECKING:
    from fatlab import Study


def details(study: "Study", name: str) -> str:
    subject = next((s for s in (*study.specimens, *study.limits) if s.name == name), None)
    if subject is None:
        if not study.skipped:
            return markup.note("Every file was used. Choose a specimen to see its notes.")
        reasons = (f"{entry.file}: {entry.reason}" for entry in study.skipped)
        return markup.title("Not used") + markup.warnings(reasons)
    life, found = None, {}
    if isinstance(subject, Specimen):
        cycles = f"{phrases.shown(subject.life)} cycles, " if subject.life else ""
        life = f"{cycles}{subject_tables.outcome(subject)}; {subject.life_rule}"
        found = {
            f"{field.title}:": phrases.shown(cell)
            for field in subject_tables.DETAIL_FIELDS
            if (cell := field.of(subject)) not in (None, "")
        }
    facts = {
        "Left out:": study.excluded.get(name),
        "Life:": life,
        "Fracture location:": subject.fracture_location,
        "Comment:": subject.comment,
    }
    return "".join(
        [
            markup.title(f"{subject.name} ({subject.status})"),
            *(markup.paragraph(text, label) for label, text in facts.items() if text),
            markup.warnings(subject.warnings),
            *(markup.paragraph(text, label) for label, text in found.items()),
            markup.note(f"From {', '.join(subject.files)}"),
        ]
    )
