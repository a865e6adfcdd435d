"""Viscosity, and the friction and the heat on walls."""

import pickle

import ldcu
import numpy as np
import pytest

pytestmark = pytest.mark.filterwarnings("ignore::ldcu.Note")

F64 = dict(backend="cpu", precision="f64", threads=1)
VISCOSITY, SPEED = 0.1, 0.5


def couette(**keys):
    """The top wall slides over the bottom one, and both are at the same temperature."""
    wall = dict(kind="no-slip", temperature=1)
    usual = dict(
        x=(0, 1),
        y=(0, 1),
        cells=(4, 16),
        t_end=15,
        viscosity=VISCOSITY,
        prandtl=0.8,
        initial=dict(rho=1, p=1, u=f"{SPEED}*y"),
        boundary=dict(left="periodic", right="periodic", bottom=wall, top=dict(wall, u=SPEED)),
    )
    return ldcu.Case(**usual | keys)


def disc(wall, **keys):
    usual = dict(x=(-1, 1), y=(-1, 1), cells=16, t_end=0.05, initial=dict(rho=1, u=0.3, p=1))
    body = dict(name="disc", where=lambda x, y, *z: np.hypot(x, y) < 0.4, **wall)
    return ldcu.Case(obstacle=body, **usual | keys)


def finished(case):
    sim = ldcu.Simulation(case, **F64)
    sim.advance_to()
    return sim


def test_couette_flow_has_its_exact_shear_and_heat_flux():
    surface = finished(couette()).surface
    assert list(surface["obstacle"]) == 4 * ["bottom"] + 4 * ["top"]
    np.testing.assert_allclose(surface["u"], np.repeat([0, SPEED], 4), atol=1e-12)
    shear = VISCOSITY * SPEED
    np.testing.assert_allclose(surface["shear"], np.repeat([shear, -shear], 4), rtol=1e-4)
    # Each wall takes half of the work that the moving one does.
    np.testing.assert_allclose(surface["heat_flux"], shear * SPEED / 2, rtol=2e-3)


@pytest.mark.parametrize("depth", [{}, dict(z=(0, 0.5))])
def test_a_simulation_and_a_stored_run_have_the_same_surface(depth):
    case = disc(dict(temperature=2), viscosity=0.05, boundary=dict(bottom="no-slip"), **depth)
    live, stored = finished(case).surface, ldcu.run(case, out="run", **F64).surface
    assert list(live) == list(stored) and list(live)[-3:] == ["pressure", "shear", "heat_flux"]
    assert list(dict.fromkeys(live["obstacle"])) == ["disc", "bottom"]
    assert list(live["obstacle"]) == list(stored["obstacle"])
    for name in list(live)[1:]:
        np.testing.assert_allclose(live[name], stored[name], rtol=1e-12, atol=1e-15, err_msg=name)
    on_disc = live["obstacle"] == "disc"
    assert (live["heat_flux"][on_disc] < 0).all() and (live["shear"][~on_disc] > 0).all()


def test_an_obstacle_that_slips_feels_no_shear():
    sticking, slipping = (finished(disc(dict(slip=slip), viscosity=0.05)) for slip in (False, True))
    assert np.abs(slipping.surface["shear"]).max() < 1e-12 < sticking.surface["shear"].max()
    assert sticking.forces["disc"][0] > slipping.forces["disc"][0]


def test_an_inviscid_surface_has_no_viscous_columns():
    case = disc({}, viscosity=0)
    assert not case.is_viscous and case.viscosity_at(1) == 0
    for view in finished(case), ldcu.run(case, out="run", **F64):
        assert list(view.surface)[-1] == "pressure"


def test_a_tracer_diffuses_at_the_rate_that_schmidt_sets():
    wave = dict(rho=1, p=1, dye="0.5 + 0.5*sin(2*pi*x)")
    keys = dict(x=(0, 1), cells=64, t_end=0.5, boundary="periodic", tracers=["dye"], initial=wave)
    sim = finished(ldcu.Case(viscosity=0.02, schmidt=0.5, **keys))
    height = 0.5 * np.exp(-0.02 / 0.5 * (2 * np.pi) ** 2 * 0.5)
    exact = 0.5 + height * np.sin(2 * np.pi * sim.x)
    np.testing.assert_allclose(sim.field("dye"), exact, atol=1e-3)


def test_a_case_gives_its_viscosity_also_after_pickling():
    case = pickle.loads(pickle.dumps(couette(viscosity="0.1*sqrt(temperature)")))
    assert case.is_viscous and case.viscosity_at(4) == pytest.approx(0.2)
    np.testing.assert_allclose(case.viscosity_at([[1, 9, np.nan]]), [[0.1, 0.3, np.nan]])
    with pytest.raises(ValueError, match="`temperature` must not be negative"):
        case.viscosity_at(-1)


def test_a_no_slip_wall_needs_a_viscosity():
    with pytest.raises(ValueError, match=r"(?s)`no-slip` needs a viscosity.*such as viscosity=1"):
        couette(viscosity=None, prandtl=None)
    with pytest.raises(ValueError, match="`slip = false` needs a viscosity"):
        disc(dict(slip=False))
