"""Several gases."""

import pickle

import ldcu
import numpy as np
import pytest

GASES = [dict(name="air", gamma=1.4), dict(name="water", gamma=4.4, p_inf=6e8)]


def pool(**keys):
    usual = dict(
        x=(0, 1),
        y=(0, 0.75),
        cells=(8, 6),
        t_end=1e-4,
        boundary="wall",
        gas=GASES,
        tracers=["dye"],
        initial=[dict(rho=1, p=1e5), dict(where="y < 0.25", gas="water", rho=1000, p=2e5, dye=1)],
        probe=dict(name="gauge", at=(0.3, 0.1)),
    )
    return ldcu.Case(**usual | keys)


def started(case):
    return ldcu.Simulation(case, backend="cpu")


def test_each_gas_is_a_field_a_total_and_a_reading():
    case = pickle.loads(pickle.dumps(pool()))
    assert case.gases == ("air", "water")
    assert case.components[4:] == ("dye", "water_density", "water_fraction")
    simulation = started(case)
    assert simulation.state().shape == (6, 8, 7)
    assert simulation.field("water")[:, 0].tolist() == [1, 1, 0, 0, 0, 0]
    assert simulation.totals["water_mass"] == pytest.approx(250)
    assert simulation.totals["air_mass"] == pytest.approx(0.5)
    assert simulation.probes["gauge"]["water"] == 1
    assert simulation.probes["gauge"]["pressure"] == pytest.approx(2e5)


def test_arrays_and_functions_give_volume_fractions_and_a_state_starts_another_case():
    by_function = dict(rho=lambda x, y: 1 + 999 * x, p=1e5, water=lambda x, y: x)
    simulation = started(pool(initial=by_function))
    assert np.allclose(simulation.field("water")[0], simulation.x, rtol=1e-14)
    assert np.allclose(simulation.field("pressure"), 1e5, rtol=1e-10)
    state = simulation.state()
    assert np.array_equal(started(pool(initial=state)).state(), state)

    all_water = started(pool(initial=dict(gas="water", rho=np.full((6, 8), 1e3), p=-1e5)))
    assert np.allclose(all_water.field("pressure"), -1e5, rtol=1e-10)
    assert (all_water.field("water") == 1).all()


def test_a_new_pressure_or_density_leaves_each_cell_its_gas():
    simulation = started(pool())
    before = simulation.field("water")
    simulation.set_state(p=3e5)
    simulation.set_state(rho=2 * simulation.field("density"), dye=0.5)
    assert np.allclose(simulation.field("pressure"), 3e5, rtol=1e-10)
    assert np.array_equal(simulation.field("water"), before)
    assert simulation.totals["water_mass"] == pytest.approx(500)
    with pytest.raises(ValueError, match="cannot be set alone"):
        simulation.set_state(water=0.5)
