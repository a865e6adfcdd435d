//! The slabs of a stretched grid start and measure as the whole does.

use super::Simulation;
use crate::basics::communicator::Communicator;
use crate::basics::communicator::threads::together;
use crate::case::model::case::Case;
use crate::case::model::settings::{Backend, Settings};
use crate::data::field::Field;
use crate::data::grid::Grid;
use crate::data::precision::Precision;

#[test]
fn each_slab_finds_its_part_of_a_file_with_other_faces() {
    let folder = tempfile::tempdir().unwrap();
    let grid = Grid::plane([0.0, 1.0], [0.0, 1.0], [4, 90]).unwrap();
    let grid = grid.with_fine_region(1, [0.8, 1.0], 0.6).unwrap();
    let record = serde_json::json!({ "grid": grid, "gamma": 1.4 });
    std::fs::write(folder.path().join("run.json"), record.to_string()).unwrap();
    let header = b"{'descr': '<f8', 'fortran_order': False, 'shape': (90, 4, 4), }\n";
    let mut array = [b"\x93NUMPY\x01\x00", &[header.len() as u8, 0][..], header].concat();
    let cells =
        (0..360).flat_map(|index| [2.0, 0.0, 0.0, 9.0].map(|mean| mean + f64::from(index).sin()));
    array.extend(cells.flat_map(f64::to_le_bytes));
    std::fs::write(folder.path().join("final.npy"), array).unwrap();
    let text = "t_end = 1\ninitial = { file = 'final.npy' }\nexact = { rho = 2 }
        grid = { x = [0, 1], y = [0, 1], cells = [4, 40], stretch.y = { fine = [0, 0.1], share = 0.5 } }
        boundary = { bottom = 'periodic', top = 'periodic' }";
    std::fs::write(folder.path().join("case.toml"), text).unwrap();

    let case = Case::from_file(folder.path().join("case.toml")).unwrap();
    let settings =
        Settings { backend: Backend::Cpu, precision: Some(Precision::F64), ..case.settings() };
    let measured = |communicator: Communicator| {
        let case = case.subdomain(&communicator, &settings).unwrap();
        let state = Simulation::new(&case, &settings).unwrap().snapshot().unwrap();
        let vorticity = state.field(Field::Vorticity)[case.grid().owned_cells()].to_vec();
        (vorticity, state.totals()[0], case.errors_of_all(&state).unwrap()[0].l1)
    };
    let (whole, slabs) = (measured(Communicator::default()), together(3, measured));
    assert_eq!(Vec::from_iter(slabs.iter().flat_map(|slab| slab.0.clone())), whole.0);
    assert!((slabs.iter().map(|slab| slab.1).sum::<f64>() - whole.1).abs() < 1e-13);
    assert!((slabs[2].2 - whole.2).abs() < 1e-13);
}
