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
