"""The crane boom of Chukwuka (2011), chapter 7.

The equivalent stresses, walls and initial cracks of the three configurations were fitted to the first two phases
of its Table 7.1 by a separate script, which also gave the "recomputed" figures. Tolerances against the thesis are
wide because each of its tables is one random history.
"""

import json
import math
from pathlib import Path

import numpy as np
import pytest

from analysis.fracture.growth import CrackModel, GeometryFactor
from analysis.planning.stoflex.growth_curves import cycles_to
from analysis.planning.stoflex.policy import Work, on_dates
from analysis.planning.stoflex.problem import Repair, Sharp, Structure
from analysis.probability.distributions import Fixed
from analysis.studies import parse_study
from tests.analysis.stoflex.plates import joint, simulator

EXAMPLE = Path(__file__).parents[3] / "fixtures/studies/policy-crane-boom.json"
# Wall, stress, initial crack, final crack; the last phase recomputed and published; repairs recomputed and published.
CONFIGURATIONS = [
    (25.3, 55.126, 0.5732792, 14, 22_402.52, 30_000, 50.0, 50),
    (26.12984, 17.71733, 0.5674812, 20, 1_040_384, 1_050_000, 6.0205, 6),
    (32.27521, 21.98669, 0.5671103, 25, 803_932.1, 800_000, 13.121, 13),
]


def test_the_duty_cycles_predict_the_growth_of_configuration_1():
    model = parse_study(json.loads(EXAMPLE.read_text())).structure().joints[0].model
    assert model.stress_range_mpa.median == pytest.approx(55.28853, rel=0.01)
    cycles = cycles_to(model, np.array([1, 10, 14, 20.24]))
    assert np.diff(cycles[:3], prepend=0) == pytest.approx([461_325, 652_900.7, 22_161.55], rel=0.01)
    assert cycles[3] == pytest.approx(1_146_680, rel=0.01)
    assert cycles[1] - cycles[0] == pytest.approx(660_000, rel=0.05)
    assert cycles[2] == pytest.approx(1_050_000, rel=0.12)


@pytest.mark.parametrize("figures", CONFIGURATIONS)
def test_the_last_phase_and_the_repairs_at_joint_120(figures):
    wall, stress, flaw, final, phase, published_phase, repairs, published_repairs = figures
    depths = np.linspace(0, final, 60)
    geometry = GeometryFactor(tuple(depths), tuple(1.13 / np.sqrt(1 - depths / wall)))
    ln_c = Fixed(math.log(4e-11 * 1000 / 1000**1.5))
    model = CrackModel(2_810_500, Fixed(stress), Fixed(flaw), Fixed(final), ln_c, Fixed(3), geometry)
    last_phase = np.diff(cycles_to(model, np.array([10.0, final])))[0]
    assert last_phase == pytest.approx(phase, rel=0.01)
    assert last_phase == pytest.approx(published_phase, rel=0.35)

    structure = Structure((joint(model, Sharp(1.0), Repair("weld", quality="perfect")),), 25)
    outcome = simulator(structure).run(on_dates(structure, [[Work(i / 2) for i in range(1, 51)]]), 2000)
    assert outcome.repairs.mean == pytest.approx(repairs, rel=0.01)
    assert outcome.repairs.mean == pytest.approx(published_repairs, abs=1)
