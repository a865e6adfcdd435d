"""Stretched grids, steady runs, and the keys and logs that go with them."""

import pickle

import ldcu
import numpy as np
import pytest

# These grids are coarse, and say so.
pytestmark = pytest.mark.filterwarnings("ignore::ldcu.Note")

STREAM = dict(rho=1.4, u=0.5, p=1)
FINE = dict(fine=(-0.6, 0.6), share=0.6)


def wide(**keys):
    grid = dict(x=(-20, 30), y=(-20, 20), cells=(40, 40), stretch=dict(x=FINE, y=FINE))
    return ldcu.Case(**grid | dict(t_end=0.1, initial=STREAM, boundary="far-field") | keys)


def slope(x, y):
    return dict(rho=100 + x + 2 * y, p=1)


def test_faces_set_the_edges_the_counts_and_the_centres():
    for count in (8, 3000):
        x, y = np.geomspace(1, 9, count + 1), [0, 1, 3, 6, 10]
        case = ldcu.Case(
            stretch=dict(x=x, y=dict(faces=y)), t_end=1, initial=slope, boundary="wall"
        )
        for own in (case, pickle.loads(pickle.dumps(case))):
            assert own.cells == (count, 4) and 'top = "wall"' in own.toml
            np.testing.assert_array_equal(own.faces[0], x)
            np.testing.assert_allclose(own.x, (x[1:] + x[:-1]) / 2, rtol=1e-15)
            np.testing.assert_array_equal(own.y, [0.5, 2, 4.5, 8])
    with pytest.raises(ValueError, match="must increase"):
        ldcu.Case(stretch=dict(x=[0, 1, 1, 2, 3]), t_end=1, initial=STREAM)
    with pytest.raises(ValueError, match="dict by axis"):
        wide(stretch=[0, 1, 2, 3, 4])


def test_more_cells_cut_each_in_two_and_functions_follow():
    coarse = wide(initial=slope)
    fine = coarse.with_cells(80)
    for before, after in zip(coarse.faces, fine.faces):
        np.testing.assert_array_equal(after[::2], before)
    for case in (coarse, fine, pickle.loads(pickle.dumps(fine))):
        sim = ldcu.Simulation(case, backend="reference")
        np.testing.assert_allclose(sim.field(), 100 + sim.x + 2 * sim.y[:, None], rtol=1e-14)


def test_a_body_from_a_function_lies_at_its_place():
    def disc(x, y):
        return np.hypot(x - 0.1, y) < 0.4

    wall = ldcu.Simulation(wide(obstacle=disc), backend="reference").surface
    # A tenth of a cell.
    np.testing.assert_allclose(np.hypot(wall["x"] - 0.1, wall["y"]), 0.4, atol=0.005)
    assert wall["length"].sum() == pytest.approx(0.8 * np.pi, rel=0.01)
    with pytest.raises(ValueError, match="takes no `rotate`"):
        wide(obstacle=dict(where=disc, rotate=5))


@pytest.mark.parametrize("axes", ["x", "xy", "xyz"])
def test_a_body_from_an_array_has_just_its_cells(axes):
    faces = np.array([0, 0.1, 0.25, 0.5, 1, 2, 4.3])
    is_solid = np.random.default_rng(1).random((6,) * len(axes)) < 0.3
    case = ldcu.Case(stretch=dict.fromkeys(axes, faces), t_end=1, initial=STREAM, obstacle=is_solid)
    assert is_solid.any()
    solid = np.isnan(ldcu.Simulation(case, backend="reference").field())
    np.testing.assert_array_equal(solid, is_solid)


def test_a_steady_run_has_steps_for_times():
    disc = dict(name="disc", where="hypot(x, y) < 0.4", pivot=(0.25, 1))
    case = wide(obstacle=disc, steady=True, low_mach=True, t_end=None)
    with pytest.warns(ldcu.Note, match="not settled after 20 steps"):
        run = ldcu.run(case, "run", backend="cpu", steps=20)
    start = ldcu.Simulation(case, backend="cpu")
    for own, log in [(start.moments, run.moments), (start.sides, run.sides)]:
        first = {name: values[0] for name, values in log.items() if name != "step"}
        assert own == pytest.approx(first, rel=1e-4, abs=1e-5)
    assert case.steady and run.steady and run.manifest["low_mach"] and "step 20" in repr(run)
    assert list(run.moments) == ["step", "disc_z"]
    assert list(run.sides) == ["step", "left", "right", "bottom", "top"]
    assert list(run.residuals) == ["step", "density", "momentum", "energy"]
    assert run.to_xarray()["density"].dims == ("step", "y", "x")
    for series in ("surface", "moments", "sides", "residuals"):
        assert ldcu.plot(run, series=series).name == f"plot_{series}.png"


def test_steady_and_low_mach_are_options_too():
    cube = ldcu.Case(x=(0, 1), y=(0, 1), z=(0, 1), cells=4, t_end=1, initial=STREAM)
    assert "split" in ldcu.Simulation(cube, backend="cpu").engine
    for option in ("steady", "low_mach"):
        sim = ldcu.Simulation(cube, backend="cpu", **{option: True})
        assert "split" not in sim.engine and sim.steady == (option == "steady")


def test_an_inlet_holds_its_mass_flow():
    inlet = dict(kind="inlet", mass_flow=0.7, temperature=1 / 1.4)
    sides = dict(left=inlet, right=dict(kind="outlet", p=1))
    case = ldcu.Case(x=(0, 1), cells=20, t_end=0.5, initial=STREAM, boundary=sides)
    flows = ldcu.run(case, "run", backend="cpu").sides
    assert flows["left"][-1] == pytest.approx(-0.7, rel=1e-3) and flows["time"][-1] == 0.5
