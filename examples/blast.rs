//! Sets up a case with a closure, advances it, and reads the fields.
//!
//! Run it with `cargo run --release --example blast`.

use ldcu::{Boundary, Case, Field, Grid, Primitive, Settings, Side, Simulation};

fn main() -> ldcu::Result<()> {
    // A disc of high pressure in a closed box. The closure gives (rho, u, v, p) at a cell's centre.
    let grid = Grid::plane([-1.0, 1.0], [-1.0, 1.0], [128, 128])?;
    let case = Case::new("blast", grid, 0.4, |x, y| {
        let pressure = if x.hypot(y) < 0.2 { 10.0 } else { 0.1 };
        Primitive::new(1.0, 0.0, 0.0, pressure)
    })?
    .with_boundary(Side::ALL, Boundary::Wall)?;

    // The default settings take a hardware GPU if there is one.
    let mut simulation = Simulation::new(&case, &Settings::default())?;
    println!("{}", simulation.engine());

    for time in [0.0, 0.1, 0.2, 0.3, 0.4] {
        simulation.advance_to(time)?;
        let snapshot = simulation.snapshot()?;

        // A whole field, one cell, and the integrals over the box.
        let peak = snapshot.field(Field::Density).into_iter().fold(0.0, f64::max);
        let centre = snapshot.primitive(64, 64);
        let [mass, ..] = snapshot.totals();
        println!(
            "t = {time:.1}: peak density {peak:.3}, central pressure {:.3}, mass {mass:.6}",
            centre.p
        );
    }
    Ok(())
}
