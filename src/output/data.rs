//! A whole state, in formats that other tools read.

use std::fs::File;
use std::io::{self, BufReader, Read, Write};
use std::path::Path;

use npyz::WriterBuilder;

use crate::snapshot::Cells;
use crate::text::exact_number;
use crate::{Field, Grid, InputError, Precision, Primitive, Snapshot};

fn write_array<T: npyz::AutoSerialize>(
    writer: impl Write,
    shape: &[u64],
    values: impl Iterator<Item = T>,
) -> io::Result<()> {
    let mut file =
        npyz::WriteOptions::new().default_dtype().shape(shape).writer(writer).begin_nd()?;
    file.extend(values)?;
    file.finish()
}

/// (rho, rho u, rho v, E) with shape `[ny, nx, 4]`.
pub fn write_npy(writer: impl Write, snapshot: &Snapshot) -> io::Result<()> {
    let shape = [snapshot.grid.ny() as u64, snapshot.grid.nx() as u64, 4];
    match &snapshot.cells {
        Cells::F32(cells) => write_array(writer, &shape, cells.as_flattened().iter().copied()),
        Cells::F64(cells) => write_array(writer, &shape, cells.as_flattened().iter().copied()),
    }
}

/// Little-endian, with no header.
pub fn write_values(
    mut writer: impl Write,
    values: &[f64],
    precision: Precision,
) -> io::Result<()> {
    writer.write_all(&match precision {
        Precision::F32 => {
            values.iter().flat_map(|&value| (value as f32).to_le_bytes()).collect::<Vec<_>>()
        }
        Precision::F64 => values.iter().flat_map(|value| value.to_le_bytes()).collect(),
    })
}

/// One field with shape `[ny, nx]`.
pub fn write_field_npy(writer: impl Write, snapshot: &Snapshot, field: Field) -> io::Result<()> {
    let shape = [snapshot.grid.ny() as u64, snapshot.grid.nx() as u64];
    let values = (0..snapshot.grid.ny()).flat_map(snapshot.rows(field));
    match snapshot.cells.precision() {
        Precision::F32 => write_array(writer, &shape, values.map(|value| value as f32)),
        Precision::F64 => write_array(writer, &shape, values),
    }
}

/// The values of a frame's .npy or raw file.
pub fn read_field(path: &Path) -> io::Result<Vec<f64>> {
    let bytes = std::fs::read(path)?;
    if path.extension().is_some_and(|extension| extension == "raw") {
        return Ok(bytes
            .as_chunks()
            .0
            .iter()
            .map(|&value| f32::from_le_bytes(value).into())
            .collect());
    }
    match npyz::NpyFile::new(&bytes[..])?.try_data::<f32>() {
        Ok(single) => read_all(single).map(|values| values.into_iter().map(f64::from).collect()),
        Err(file) => read_all(file.data().map_err(io::Error::other)?),
    }
}

/// Grows with the data, so that a header cannot ask for more memory than the file fills.
fn read_all<T>(mut data: impl Iterator<Item = io::Result<T>>) -> io::Result<Vec<T>> {
    let mut values = Vec::new();
    data.try_for_each(|value| value.map(|value| values.push(value))).map(|()| values)
}

/// Reads what [`write_npy`] writes, in either precision, byte order and axis order, as `[nx, ny]`
/// and the cells. `[nx, 4]` is 1-D too.
pub fn read_npy(path: &Path) -> Result<([usize; 2], Cells), InputError> {
    fn read<T: npyz::Deserialize + Copy>(
        file: npyz::NpyFile<impl Read>,
        [nx, ny]: [usize; 2],
    ) -> io::Result<Vec<[T; 4]>> {
        let order = file.order();
        let values = read_all(file.data::<T>().map_err(io::Error::other)?)?;
        let place = |index: usize, k: usize| match order {
            npyz::Order::C => 4 * index + k,
            npyz::Order::Fortran => index / nx + ny * (index % nx + nx * k),
        };
        Ok((0..nx * ny).map(|index| std::array::from_fn(|k| values[place(index, k)])).collect())
    }
    let attempt = || {
        let file = npyz::NpyFile::new(BufReader::new(File::open(path)?))?;
        let size = match *file.shape() {
            [ny, nx, 4] => [nx, ny],
            [nx, 4] => [nx, 1],
            _ => [0; 2],
        };
        if !(1..=Grid::MAX_CELLS as u64).contains(&size[0].saturating_mul(size[1])) {
            return Err(io::Error::other(format!(
                "its shape is {:?}, not [ny, nx, 4]",
                file.shape()
            )));
        }
        let size = size.map(|count| count as usize);
        match file.dtype().descr().trim_matches(['\'', '<', '>']) {
            "f4" => Ok((size, Cells::F32(read(file, size)?))),
            "f8" => Ok((size, Cells::F64(read(file, size)?))),
            other => Err(io::Error::other(format!("it holds `{other}`, not float32 or float64"))),
        }
    };
    attempt().map_err(|cause| {
        InputError::unreadable(path, cause).help("it should be like a run's final.npy")
    })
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
