"""Cards as a user would type them."""

from fatlab import Card

CASE_A = {"E": 174000, "sigma_y": 102, "C": 60648, "gamma": 532}
CASE_B = {"E": 174000, "sigma_y": 102, "C1": 60648, "gamma1": 532}
CASE_B |= {"C2": 5000, "gamma2": 50, "Q": 40, "b": 10}
HOSTILE = (
    'x\n*STEP\r$/CLEAR ; import os \\\n@Parameter """ */ ]]> <b>7</b>,=A1 #panic() 鋼\u2028y\x00'
)


def fit(values, model=None, temperature=None, **others):
    model = model or ("chaboche" if "C1" in values else "armstrong-frederick")
    parameters = {name: {"value": value} for name, value in values.items()}
    condition = {"temperature": temperature}
    return {"model": model, "condition": condition, "parameters": parameters} | others


def card(*fits, **material):
    material = {"name": "304L", "poisson": 0.3} | material
    return Card.model_validate(
        {"format": "fatlab-card", "version": 1, "material": material, "fits": fits}
    )


def chaboche(*pairs, **others):
    values = {"E": 174000, "sigma_y": 102}
    for index, (C, gamma) in enumerate(pairs, start=1):
        values |= {f"C{index}": C, f"gamma{index}": gamma}
    return values | others


FIVE = chaboche((90000, 2000), (30000, 500), (9000, 120), (3000, 30), (800, 0), Q=-25, b=8)
VISCOUS = CASE_B | {"K_v": 150, "n_v": 5}
HOT = chaboche((40000, 450), (3000, 60), E=140000, sigma_y=70, Q=15, b=20)
BETWEEN = {name: (CASE_B[name] + HOT[name]) / 2 for name in HOT}
TABLE = (fit(CASE_B, temperature=20), fit(HOT, temperature=600))
