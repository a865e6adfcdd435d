//! VTK's XML image data, and ParaView's list of it as a time series.

use std::io::{self, Write};

use super::arrays::write_field;
use super::manifest::Frame;
use super::shared_file::SharedFile;
use crate::data::precision::Precision;
use crate::data::snapshot::Snapshot;
use crate::data::view::FieldView;

/// The fields as cell data, appended in binary.
pub fn write_image(
    file: &mut SharedFile,
    snapshot: &Snapshot,
    fields: &[FieldView],
) -> io::Result<()> {
    let (grid, precision) = (snapshot.grid().whole(), snapshot.cells.precision());
    let bytes = grid.cell_count() as u64 * precision.number_bytes();
    let kind = if precision == Precision::F32 { "Float32" } else { "Float64" };
    // A 1-D grid is a line along y = 0, and a 2-D one lies in z = 0.
    let [ny, nz] = [1, 2].map(|k| if k < grid.dimensions() { grid.counts()[k] } else { 0 });
    let bottom = if grid.has_y() { grid.y()[0] } else { 0.0 };
    let (back, dz) = (if grid.is_3d() { grid.z()[0] } else { 0.0 }, grid.dz());
    let extent = format!("0 {} 0 {ny} 0 {nz}", grid.nx());
    let array = |(field, index): (&FieldView, u64)| {
        format!(
            "<DataArray type=\"{kind}\" Name=\"{}\" format=\"appended\" offset=\"{}\"/>\n",
            field.quantity(),
            index * (8 + bytes)
        )
    };
    let header = format!(
        "<?xml version=\"1.0\"?>\n\
         <VTKFile type=\"ImageData\" version=\"1.0\" byte_order=\"LittleEndian\" header_type=\"UInt64\">\n\
         <ImageData WholeExtent=\"{extent}\" Origin=\"{:?} {bottom:?} {back}\" Spacing=\"{:?} {:?} {dz}\">\n\
         <FieldData><DataArray type=\"Float64\" Name=\"TimeValue\" NumberOfTuples=\"1\" format=\"ascii\">{:?}</DataArray></FieldData>\n\
         <Piece Extent=\"{extent}\">\n<CellData Scalars=\"{}\">\n{}</CellData>\n</Piece>\n</ImageData>\n\
         <AppendedData encoding=\"raw\">_",
        grid.x()[0],
        grid.dx(),
        grid.dy(),
        snapshot.time(),
        fields[0].quantity(),
        fields.iter().zip(0..).map(array).collect::<String>(),
    );
    file.write_once(header.as_bytes())?;
    for &field in fields {
        file.write_once(&bytes.to_le_bytes())?;
        write_field(file, field, precision, |_| ())?;
    }
    file.write_once(b"\n</AppendedData>\n</VTKFile>\n")
}

pub fn write_collection(mut writer: impl Write, frames: &[Frame]) -> io::Result<()> {
    writeln!(
        writer,
        "<?xml version=\"1.0\"?>\n<VTKFile type=\"Collection\" version=\"0.1\">\n<Collection>"
    )?;
    for (index, frame) in images(frames) {
        writeln!(
            writer,
            "<DataSet timestep=\"{:?}\" file=\"{}\"/>",
            frame.time,
            image_name(index)
        )?;
    }
    writeln!(writer, "</Collection>\n</VTKFile>")
}

/// The frames that have an image, with their numbers.
pub fn images(frames: &[Frame]) -> impl Iterator<Item = (usize, &Frame)> {
    frames.iter().enumerate().filter(|(index, frame)| frame.files.contains(&image_name(*index)))
}

pub const COLLECTION: &str = "frames.pvd";

pub fn image_name(index: usize) -> String {
    format!("frame_{index:04}.vti")
}
