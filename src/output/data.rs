//! A whole state, in formats that other tools read.

use std::io::{self, Write};

use npyz::WriterBuilder;

use crate::snapshot::Cells;
use crate::text::exact_number;
use crate::{Precision, Primitive, Snapshot};

/// (rho, rho u, rho v, E) with shape `[ny, nx, 4]`.
pub fn write_npy(writer: impl Write, snapshot: &Snapshot) -> io::Result<()> {
    fn write<T: npyz::AutoSerialize + Copy>(
        writer: impl Write,
        shape: &[u64],
        values: &[T],
    ) -> io::Result<()> {
        let mut file =
            npyz::WriteOptions::new().default_dtype().shape(shape).writer(writer).begin_nd()?;
        file.extend(values.iter().copied())?;
        file.finish()
    }
    let shape = [snapshot.grid.ny() as u64, snapshot.grid.nx() as u64, 4];
    match &snapshot.cells {
        Cells::F32(cells) => write(writer, &shape, cells.as_flattened()),
        Cells::F64(cells) => write(writer, &shape, cells.as_flattened()),
    }
}

/// `x,rho,u,p` of a 1-D state, with as many digits as its precision has.
pub fn write_csv(mut writer: impl Write, snapshot: &Snapshot) -> io::Result<()> {
    writeln!(writer, "x,rho,u,p")?;
    for i in 0..snapshot.grid.nx() {
        let Primitive { rho, u, p, .. } = snapshot.primitive(i, 0);
        let [rho, u, p] = [rho, u, p].map(|value| match snapshot.cells.precision() {
            Precision::F32 => exact_number(value as f32),
            Precision::F64 => exact_number(value),
        });
        writeln!(writer, "{},{rho},{u},{p}", exact_number(snapshot.grid.centre(i, 0)[0]))?;
    }
    Ok(())
}
