"""NumPy and VTK's own reader find the right values at the right coordinates in our files."""

import json
import os
import subprocess
import tempfile
import unittest
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
from vtkmodules.util.numpy_support import vtk_to_numpy
from vtkmodules.vtkIOXML import vtkXMLImageDataReader, vtkXMLRectilinearGridReader

CASE = """
t_end = 0.02
grid = { x = [-1, 2.5], y = [10, 11.5], cells = [7, 5] }
initial = { rho = "3 + x + 0.1*y^2", u = "x*y", v = "-x", p = "50 + x - 2*y" }
"""
X, Y = np.meshgrid(-1 + 0.5 * (np.arange(7) + 0.5), 10 + 0.3 * (np.arange(5) + 0.5))


def initial(x, y):
    return {"density": 3 + x + 0.1 * y**2, "u": x * y, "pressure": 50 + x - 2 * y}


def read_image(path):
    reader = vtkXMLRectilinearGridReader() if path.suffix == ".vtr" else vtkXMLImageDataReader()
    reader.SetFileName(str(path))
    reader.Update()
    return reader.GetOutput()


def centres(image):
    bounds = np.zeros((image.GetNumberOfCells(), 6))
    for cell, row in enumerate(bounds):
        image.GetCellBounds(cell, row)
    return bounds.reshape(-1, 3, 2).mean(axis=2).T


class Readers(unittest.TestCase):
    def solve(self, case, *options, fields="density,u,pressure"):
        folder = Path(self.enterContext(tempfile.TemporaryDirectory()))
        (folder / "case.toml").write_text(case)
        output = ["--fields", fields, "--formats", "raw,npy,vti"]
        command = [os.environ["LDCU"], "run", "case.toml", "--quiet", "--out", "."]
        subprocess.run([*command, *output, *options], cwd=folder, check=True, timeout=600)
        return folder

    def test_numpy(self):
        for precision, dtype, tolerance in [("f32", "<f4", 1e-4), ("f64", "<f8", 1e-12)]:
            run = self.solve(CASE, "--frames", "2", "--precision", precision)
            for name, expected in initial(X, Y).items():
                array = np.load(run / f"{name}_0000.npy")
                self.assertEqual((array.shape, array.dtype), ((5, 7), dtype))
                np.testing.assert_allclose(array, expected, rtol=tolerance)
                raw = np.fromfile(run / f"{name}_0000.raw", "<f4").reshape(5, 7)
                np.testing.assert_array_equal(raw, array.astype("<f4"))
            final = np.load(run / "final.npy")
            np.testing.assert_array_equal(final[..., 0], np.load(run / "density_0002.npy"))
            velocity = final[..., 1] / final[..., 0]
            np.testing.assert_allclose(velocity, np.load(run / "u_0002.npy"), rtol=tolerance)
            history = np.genfromtxt(run / "history.csv", delimiter=",", names=True)
            self.assertAlmostEqual(history["mass"][-1], final[..., 0].sum() * 0.15, places=4)

    def test_vtk(self):
        for precision, tolerance in [("f32", 1e-4), ("f64", 1e-12)]:
            run = self.solve(CASE, "--frames", "2", "--precision", precision)
            series = ElementTree.parse(run / "frames.pvd").findall("Collection/DataSet")
            frames = json.loads((run / "run.json").read_text())["frames"]
            self.assertEqual([float(entry.get("timestep")) for entry in series], [0, 0.01, 0.02])
            self.assertEqual([frame["time"] for frame in frames], [0, 0.01, 0.02])
            first, _, last = (read_image(run / entry.get("file")) for entry in series)
            self.assertEqual(first.GetNumberOfCells(), 35)
            for name, expected in initial(*centres(first)[:2]).items():
                values = vtk_to_numpy(first.GetCellData().GetArray(name))
                np.testing.assert_allclose(values, expected, rtol=tolerance)
            density = vtk_to_numpy(last.GetCellData().GetArray("density"))
            np.testing.assert_array_equal(density, np.load(run / "final.npy")[..., 0].ravel())

    def test_vtk_in_1d(self):
        line = "t_end = 0\ngrid = { x = [2, 5], cells = [6] }\ninitial = { rho = 'x^2', p = 1 }"
        image = read_image(self.solve(line) / "frame_0000.vti")
        density = vtk_to_numpy(image.GetCellData().GetArray("density"))
        self.assertEqual(len(density), 6)
        np.testing.assert_allclose(density, centres(image)[0] ** 2)

    def test_vtk_on_stretched_grids(self):
        faces = [[-1, -0.9, -0.5, 0.25, 2.5], np.linspace(10, 11.5, 6), [-3, -2, -1.5, -1.25, -1.2]]
        line = f"stretch.x.faces = {faces[0]}"
        plane = f"{line}, y = [10, 11.5]"
        box = f"{plane}, stretch.z.faces = {faces[2]}"
        grids = [line, f"{plane}, cells = [4, 5]", f"{box}, cells = [4, 5, 4]"]
        densities = ["9 + x", "9 + x + 0.1*y^2", "9 + x + 0.1*y^2 + 2*z"]
        for count, (grid, density) in enumerate(zip(grids, densities), 1):
            case = f"t_end = 0\ngrid = {{ {grid} }}\ninitial = {{ rho = '{density}', p = '5 - x' }}"
            for precision, tolerance in [("f32", 1e-5), ("f64", 1e-12)]:
                run = self.solve(case, "--precision", precision)
                (entry,) = ElementTree.parse(run / "frames.pvd").findall("Collection/DataSet")
                mesh = read_image(run / entry.get("file"))
                found = [mesh.GetXCoordinates(), mesh.GetYCoordinates(), mesh.GetZCoordinates()]
                for axis, along in enumerate(found):
                    expected = faces[axis] if axis < count else [0]
                    np.testing.assert_allclose(vtk_to_numpy(along), expected, rtol=1e-15)
                x, y, z = centres(mesh)
                exact = {"density": 9 + x + 0.1 * y**2 + 2 * z, "pressure": 5 - x}
                for name, expected in exact.items():
                    values = vtk_to_numpy(mesh.GetCellData().GetArray(name))
                    np.testing.assert_allclose(values, expected, rtol=tolerance)
                if count == 1:
                    table = np.genfromtxt(run / "final.csv", delimiter=",", names=True)
                    np.testing.assert_allclose(table["x"], x, rtol=1e-15)

    def test_3d(self):
        case = """
        t_end = 0.02
        grid = { x = [-1, 2.5], y = [10, 11.5], z = [-3, -2.2], cells = [7, 5, 4] }
        initial = { rho = "9 + x + 0.1*y^2 + 2*z", w = "x*z + y", p = "50 + x - 2*y + z^2" }
        """
        for precision, tolerance in [("f32", 1e-4), ("f64", 1e-12)]:
            fields = "density,w,pressure"
            run = self.solve(case, "--frames", "1", "--precision", precision, fields=fields)
            image = read_image(run / "frame_0000.vti")
            np.testing.assert_allclose(image.GetBounds(), [-1, 2.5, 10, 11.5, -3, -2.2])
            x, y, z = centres(image)
            exact = [9 + x + 0.1 * y**2 + 2 * z, x * z + y, 50 + x - 2 * y + z**2]
            for name, expected in zip(fields.split(","), exact):
                values = vtk_to_numpy(image.GetCellData().GetArray(name))
                np.testing.assert_allclose(values, expected, rtol=tolerance)
                array = np.load(run / f"{name}_0000.npy")
                np.testing.assert_array_equal(array, values.reshape(4, 5, 7))
                middle = np.fromfile(run / f"{name}_0000.raw", "<f4").reshape(5, 7)
                np.testing.assert_allclose(middle, array[1:3].mean(axis=0), rtol=1e-6)
            rho, *momenta, energy = np.moveaxis(np.load(run / "final.npy").astype(float), -1, 0)
            pressure = 0.4 * (energy - sum(part**2 for part in momenta) / (2 * rho))
            for name, values in [("w", momenta[2] / rho), ("pressure", pressure)]:
                np.testing.assert_allclose(
                    values, np.load(run / f"{name}_0001.npy"), rtol=tolerance
                )

    def test_tracers(self):
        def fractions(x, y):
            return {"dye": (x + 1) / 4, "CO2": (y - 10) / 2}

        case = "tracers = ['dye', 'CO2']" + CASE.replace(
            "{ rho", "{ dye = '(x + 1)/4', CO2 = '(y - 10)/2', rho"
        )
        for precision, tolerance in [("f32", 1e-6), ("f64", 1e-12)]:
            run = self.solve(case, "--frames", "1", "--precision", precision, fields="CO2,u,dye")
            image, final = read_image(run / "frame_0000.vti"), np.load(run / "final.npy")
            components = json.loads((run / "run.json").read_text())["components"]
            history = np.genfromtxt(run / "history.csv", delimiter=",", names=True)
            self.assertEqual(final.shape, (5, 7, 6))
            self.assertEqual(image.GetCellData().GetScalars().GetName(), "CO2")
            for name, expected in fractions(*centres(image)[:2]).items():
                values = vtk_to_numpy(image.GetCellData().GetArray(name))
                np.testing.assert_allclose(values, expected, atol=tolerance)
                np.testing.assert_array_equal(np.load(run / f"{name}_0000.npy").ravel(), values)
                partial = final[..., components.index(name)].astype(float)
                last = np.load(run / f"{name}_0001.npy")
                np.testing.assert_allclose(partial / final[..., 0], last, atol=tolerance)
                np.testing.assert_allclose(history[f"{name}_mass"][-1], partial.sum() * 0.15)

    def test_we_read_what_numpy_writes(self):
        state = np.stack([3 + X, X * Y, Y, 900 + X - Y], axis=-1)
        for array in [state, np.asfortranarray(state), state.astype(">f8")]:
            path = Path(self.enterContext(tempfile.TemporaryDirectory())) / "state.npy"
            np.save(path, array)
            case = CASE.split("initial")[0] + f"initial.file = '{path}'"
            run = self.solve(case, "--t-end", "0", "--precision", "f64")
            np.testing.assert_array_equal(np.load(run / "final.npy"), state)

    def test_we_read_named_arrays_and_tables_that_numpy_writes(self):
        named = {"x": X, "y": Y, "rho": 3 + X, "u": X * Y, "p": np.full(X.shape, 9, np.int16)}
        rows = np.column_stack([values.ravel() for values in named.values()])
        for name, save in [
            ("mesh.npz", lambda path: np.savez(path, **named)),
            ("axes.npz", lambda path: np.savez_compressed(path, **named | {"x": X[0], "p": 9})),
            ("rows.txt", lambda path: np.savetxt(path, rows, header=" ".join(named))),
        ]:
            path = Path(self.enterContext(tempfile.TemporaryDirectory())) / name
            save(path)
            case = CASE.split("initial")[0] + f"initial.file = '{path}'"
            state = np.load(self.solve(case, "--t-end", "0", "--precision", "f64") / "final.npy")
            energy = 9 / 0.4 + (3 + X) * (X * Y) ** 2 / 2
            expected = np.stack([3 + X, (3 + X) * X * Y, 0 * X, energy], axis=-1)
            np.testing.assert_allclose(state, expected, rtol=1e-14)
