"""code_aster: CIN1_CHAB or CIN2_CHAB, whose R_I is σy + Q, with LEMAITRE for an overstress."""

from collections.abc import Iterator, Mapping, Sequence

from fatlab.export.solvers.proof import VERDICT_IN_PYTHON, history_in_python
from fatlab.export.solvers.spelling import comments, real, reals
from fatlab.export.solvers.target import Entry, Proof, Target


def _groups(entry: Entry) -> dict[str, Mapping[str, Sequence[float]]]:
    column, rows = entry.column, len(entry.laws)
    elastic = {"E": column("E"), "NU": column("nu")}
    if entry.density is not None:
        elastic["RHO"] = [entry.density] * rows
    if entry.expansion is not None:
        elastic["ALPHA"] = [entry.expansion] * rows
    plastic = {"R_0": column("sigma_y"), "R_I": column("saturated"), "B": column("b")}
    for i in range(1, entry.count + 1):
        index = i if entry.count > 1 else ""
        plastic |= {f"C{index}_I": column(f"C{i}"), f"G{index}_0": column(f"gamma{i}")}
    # These three keep C and gamma constant.
    plastic |= {"K": [1.0] * rows, "W": [0.0] * rows, "A_I": [1.0] * rows}
    groups: dict[str, Mapping[str, Sequence[float]]] = {"ELAS": elastic}
    groups[f"CIN{entry.count}_CHAB"] = plastic
    if "K_v" in entry.law:
        inverse = [1 / K for K in column("K_v")]
        groups["LEMAITRE"] = {"N": column("n_v"), "UN_SUR_K": inverse, "UN_SUR_M": [0.0] * rows}
    return groups


def _write(entry: Entry) -> Iterator[str]:
    yield from comments(entry.head, "#")
    yield "MAT = DEFI_MATERIAU("
    for group, values in _groups(entry).items():
        yield f"    {group}{'_FO' if entry.temperatures else ''}=_F("
        for key, column in values.items():
            yield f"        {key}={_value(entry, column)},"
        if entry.temperatures and "ALPHA" in values:  # any serves, as ALPHA is constant
            yield f"        TEMP_DEF_ALPHA={real(entry.temperatures[0])},"
        yield "    ),"
    yield ")"
    kind = "VISC" if "K_v" in entry.law else "VMIS"
    yield f'COMPORT = _F(RELATION="{kind}_CIN{entry.count}_CHAB")'


def _value(entry: Entry, column: Sequence[float]) -> str:
    if not entry.temperatures:
        return real(column[0])
    if len(set(column)) == 1:
        return f"DEFI_CONSTANTE(VALE={real(column[0])})"
    margin = "\n" + " " * 12
    return (
        f'DEFI_FONCTION({margin}NOM_PARA="TEMP", PROL_GAUCHE="CONSTANT", PROL_DROITE="CONSTANT",'
        f"{margin}ABSCISSE=({reals(entry.temperatures)}),{margin}ORDONNEE=({reals(column)}))"
    )


def _deck(entry: Entry, proof: Proof) -> Iterator[str]:
    temperature = real(proof.temperature)
    yield from (*comments(proof.head, "#"), "DEBUT()", *_write(entry), *history_in_python(proof))
    yield from (
        "STRAIN = DEFI_FONCTION(",
        '    NOM_PARA="INST",',
        "    ABSCISSE=[corner[1] for corner in corners],",
        "    ORDONNEE=[corner[2] for corner in corners],",
        '    PROL_DROITE="CONSTANT",',
        ")",
        "TIMES = DEFI_LIST_REEL(VALE=[0.0] + [time for time, _ in history])",
        "RESULT = SIMU_POINT_MAT(",
        "    MATER=MAT,",
        "    COMPORTEMENT=COMPORT,",
        "    INCREMENT=_F(LIST_INST=TIMES),",
        "    NEWTON=_F(REAC_ITER=1),",
        "    CONVERGENCE=_F(ITER_GLOB_MAXI=50),",
        "    EPSI_IMPOSE=_F(EPXX=STRAIN),",
    )
    if entry.temperatures:
        yield f'    AFFE_VARC=_F(NOM_VARC="TEMP", VALE_REF={temperature},'
        yield f"                 VALE_FONC=DEFI_CONSTANTE(VALE={temperature})),"
    yield from (")", 'stresses = RESULT.EXTR_TABLE().values()["SIXX"]', *VERDICT_IN_PYTHON, "FIN()")


TARGET = Target(
    name="code-aster",
    title="code_aster",
    suffix=".comm",
    evidence="run",
    write=_write,
    usage="paste or INCLUDE this after DEBUT(); give MATER=MAT and COMPORTEMENT=COMPORT.",
    deck=_deck,
    deck_usage="Run 'run_aster {file}'; it prints a verdict.",
    most_backstresses=2,
    viscous=True,
    tables="linear",
)
