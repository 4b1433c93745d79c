"""The electrical figures of the standard types that PyPSA knows and so leaves out of its files.

They are those of PyPSA 1.4's tables, which credit pandapower; Heuck and others; Oeding and Oswald; the
JAO static grid model; and ENTSO-E's Regional Group North Sea.
"""

from typing import NamedTuple


class LineType(NamedTuple):
    resistance_ohm_per_km: float
    reactance_ohm_per_km: float


class TransformerType(NamedTuple):
    rating_mva: float
    short_circuit_percent: float
    short_circuit_real_percent: float
    phase_shift_deg: float
    tap_step_percent: float
    tap_neutral: float = 0


# A conductor's resistance, and its reactance by the ending of the type's name.
_CONDUCTORS = {
    "122-AL1/20-ST1A": (0.2376, {"10.0": 0.323, "20.0": 0.344, "110.0": 0.43}),
    "149-AL1/24-ST1A": (0.194, {"10.0": 0.315, "110.0": 0.41, "20.0": 0.337}),
    "15-AL1/3-ST1A": (1.8769, {"0.4": 0.35}),
    "184-AL1/30-ST1A": (0.1571, {"110.0": 0.4, "20.0": 0.33}),
    "24-AL1/4-ST1A": (1.2012, {"0.4": 0.335}),
    "243-AL1/39-ST1A": (0.1188, {"110.0": 0.39, "20.0": 0.32}),
    "305-AL1/39-ST1A": (0.0949, {"110.0": 0.38}),
    "34-AL1/6-ST1A": (0.8342, {"10.0": 0.36, "20.0": 0.382}),
    "48-AL1/8-ST1A": (0.5939, {"0.4": 0.3, "10.0": 0.35, "20.0": 0.372, "110.0": 0.46}),
    "490-AL1/64-ST1A": (0.059, {"220.0": 0.285, "380.0": 0.253, "110.0": 0.37}),
    "679-AL1/86-ST1A": (0.042, {"110.0": 0.36, "220.0": 0.275, "380.0": 0.25}),
    "70-AL1/11-ST1A": (0.4132, {"10.0": 0.339, "20.0": 0.36, "110.0": 0.45}),
    "94-AL1/15-ST1A": (0.306, {"0.4": 0.29, "10.0": 0.33, "20.0": 0.35, "110.0": 0.44}),
    "Al/St 240/40 2-bundle": (0.06, {"220.0": 0.301}),
    "Al/St 240/40 3-bundle": (0.04, {"300.0": 0.265}),
    "Al/St 240/40 4-bundle": (0.03, {"380.0": 0.246}),
    "Al/St 490/64 4-bundle": (0.015, {"380.0": 0.16}),
    "Al/St 560/50 4-bundle": (0.013, {"750.0": 0.276}),
    "HTLS 4-bundle": (0.02, {"380.0": 0.26}),
    "HVDC Oil filled 1400": (0.00264, {"": 1e-06}),
    "HVDC XLPE 1000": (0.0022, {"": 1e-06}),
    "N2XS(FL)2Y 1x120 RM/35": (0.153, {"64/110 kV": 0.166}),
    "N2XS(FL)2Y 1x185 RM/35": (0.099, {"64/110 kV": 0.156}),
    "N2XS(FL)2Y 1x240 RM/35": (0.075, {"64/110 kV": 0.149}),
    "N2XS(FL)2Y 1x300 RM/35": (0.06, {"64/110 kV": 0.144}),
    "NA2XS2Y 1x120 RM/25": (0.253, {"12/20 kV": 0.119, "6/10 kV": 0.113}),
    "NA2XS2Y 1x150 RM/25": (0.206, {"12/20 kV": 0.116, "6/10 kV": 0.11}),
    "NA2XS2Y 1x185 RM/25": (0.161, {"6/10 kV": 0.11, "12/20 kV": 0.117}),
    "NA2XS2Y 1x240 RM/25": (0.122, {"6/10 kV": 0.105, "12/20 kV": 0.112}),
    "NA2XS2Y 1x70 RM/25": (0.443, {"12/20 kV": 0.132, "6/10 kV": 0.123}),
    "NA2XS2Y 1x95 RM/25": (0.313, {"6/10 kV": 0.123, "12/20 kV": 0.132}),
    "NAYY 4x120 SE": (0.225, {"": 0.08}),
    "NAYY 4x150 SE": (0.208, {"": 0.08}),
    "NAYY 4x50 SE": (0.642, {"": 0.083}),
}
LINE_TYPES = {
    f"{conductor} {ending}".strip(): LineType(resistance, reactance)
    for conductor, (resistance, reactances) in _CONDUCTORS.items()
    for ending, reactance in reactances.items()
}

TRANSFORMER_TYPES = {
    "0.25 MVA 10/0.4 kV": TransformerType(0.25, 4, 1.2, 150, 2.5),
    "0.25 MVA 20/0.4 kV": TransformerType(0.25, 6, 1.44, 150, 2.5),
    "0.4 MVA 10/0.4 kV": TransformerType(0.4, 4, 1.325, 150, 2.5),
    "0.4 MVA 20/0.4 kV": TransformerType(0.4, 6, 1.425, 150, 2.5),
    "0.63 MVA 10/0.4 kV": TransformerType(0.63, 4, 1.0794, 150, 2.5),
    "0.63 MVA 20/0.4 kV": TransformerType(0.63, 6, 1.206, 150, 2.5),
    "100 MVA 220/110 kV": TransformerType(100, 12, 0.26, 0, 1.5),
    "160 MVA 380/110 kV": TransformerType(160, 12.2, 0.25, 0, 1.5),
    "25 MVA 110/10 kV": TransformerType(25, 10.04, 0.276, 150, 1.5),
    "25 MVA 110/20 kV": TransformerType(25, 11.2, 0.282, 150, 1.5),
    "40 MVA 110/10 kV": TransformerType(40, 10.04, 0.295, 150, 1.5),
    "40 MVA 110/20 kV": TransformerType(40, 11.2, 0.302, 150, 1.5),
    "63 MVA 110/10 kV": TransformerType(63, 10.04, 0.31, 150, 1.5),
    "63 MVA 110/20 kV": TransformerType(63, 11.2, 0.322, 150, 1.5),
}
