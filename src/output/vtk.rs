//! VTK's XML files of a frame, and ParaView's list of them as a series.

use std::io::{self, Write};

use super::arrays::write_field;
use super::clock::Clock;
use super::manifest::Frame;
use super::shared_file::SharedFile;
use crate::data::grid::{AXES, Grid};
use crate::data::precision::Precision;
use crate::data::snapshot::Snapshot;
use crate::data::view::FieldView;

pub const COLLECTION: &str = "frames.pvd";
/// Each appended array starts with its length in bytes.
const LENGTH_BYTES: u64 = 8;

pub fn frame_name(index: usize, is_stretched: bool) -> String {
    format!("frame_{index:04}.{}", if is_stretched { "vtr" } else { "vti" })
}

fn array(kind: &str, name: &str, offset: u64) -> String {
    format!("<DataArray type=\"{kind}\" Name=\"{name}\" format=\"appended\" offset=\"{offset}\"/>\n")
}

/// What says where the cells lie.
struct Geometry {
    kind: &'static str,
    attributes: String,
    element: String,
    appended: Vec<u8>,
}

/// A 1-D grid is a line along y = 0, and a 2-D one lies in z = 0.
impl Geometry {
    fn image(grid: &Grid) -> Self {
        let bottom = if grid.has_y() { grid.y()[0] } else { 0.0 };
        let back = if grid.is_3d() { grid.z()[0] } else { 0.0 };
        let (left, [dx, dy, dz]) = (grid.x()[0], grid.spacing());
        let attributes =
            format!(" Origin=\"{left:?} {bottom:?} {back}\" Spacing=\"{dx:?} {dy:?} {dz}\"");
        Self { kind: "ImageData", attributes, element: String::new(), appended: Vec::new() }
    }

    /// Its faces follow so many bytes of other arrays.
    fn rectilinear(grid: &Grid, offset: u64) -> Self {
        let (mut arrays, mut appended) = (String::new(), Vec::new());
        for (axis, name) in AXES.into_iter().enumerate() {
            let faces = if axis < grid.dimensions() { grid.faces(axis) } else { vec![0.0] };
            arrays += &array("Float64", name, offset + appended.len() as u64);
            appended.extend((size_of_val(&faces[..]) as u64).to_le_bytes());
            appended.extend(faces.into_iter().flat_map(f64::to_le_bytes));
        }
        let element = format!("<Coordinates>\n{arrays}</Coordinates>\n");
        Self { kind: "RectilinearGrid", attributes: String::new(), element, appended }
    }
}

/// The fields as cell data, appended in binary. A stretched grid is a rectilinear grid, and any other an image.
pub fn write_frame(
    file: &mut SharedFile,
    snapshot: &Snapshot,
    fields: &[FieldView],
    clock: Clock,
) -> io::Result<()> {
    let (grid, precision) = (snapshot.grid().whole(), snapshot.cells.precision());
    let bytes = grid.cell_count() as u64 * precision.number_bytes();
    let number = if precision == Precision::F32 { "Float32" } else { "Float64" };
    let offset = |field: usize| field as u64 * (LENGTH_BYTES + bytes);
    let Geometry { kind, attributes, element, appended } = match grid.is_stretched() {
        true => Geometry::rectilinear(&grid, offset(fields.len())),
        false => Geometry::image(&grid),
    };
    let [ny, nz] = [1, 2].map(|k| if k < grid.dimensions() { grid.counts()[k] } else { 0 });
    let extent = format!("0 {} 0 {ny} 0 {nz}", grid.nx());
    let (stamp, moment) = match clock {
        Clock::Time => ("TimeValue", snapshot.time()),
        Clock::Steps => ("step", snapshot.steps() as f64),
    };
    let arrays = (fields.iter().enumerate())
        .map(|(index, field)| array(number, field.quantity().name(), offset(index)));
    let header = format!(
        "<?xml version=\"1.0\"?>\n\
         <VTKFile type=\"{kind}\" version=\"1.0\" byte_order=\"LittleEndian\" header_type=\"UInt64\">\n\
         <{kind} WholeExtent=\"{extent}\"{attributes}>\n\
         <FieldData><DataArray type=\"Float64\" Name=\"{stamp}\" NumberOfTuples=\"1\" format=\"ascii\">{moment:?}</DataArray></FieldData>\n\
         <Piece Extent=\"{extent}\">\n<CellData Scalars=\"{}\">\n{}</CellData>\n{element}</Piece>\n</{kind}>\n\
         <AppendedData encoding=\"raw\">_",
        fields[0].quantity(),
        String::from_iter(arrays),
    );
    file.write_once(header.as_bytes())?;
    for &field in fields {
        file.write_once(&bytes.to_le_bytes())?;
        write_field(file, field, precision, |_| ())?;
    }
    file.write_once(&appended)?;
    file.write_once(b"\n</AppendedData>\n</VTKFile>\n")
}

pub fn write_collection(mut writer: impl Write, frames: &[Frame], clock: Clock) -> io::Result<()> {
    writeln!(
        writer,
        "<?xml version=\"1.0\"?>\n<VTKFile type=\"Collection\" version=\"0.1\">\n<Collection>"
    )?;
    for (file, Frame { time, steps, .. }) in frame_files(frames) {
        match clock {
            Clock::Time => writeln!(writer, "<DataSet timestep=\"{time:?}\" file=\"{file}\"/>"),
            // ParaView orders a series by nothing but `timestep`.
            Clock::Steps => writeln!(
                writer,
                "<DataSet timestep=\"{steps}\" name=\"step {steps}\" file=\"{file}\"/>"
            ),
        }?;
    }
    writeln!(writer, "</Collection>\n</VTKFile>")
}

/// The frames that have a VTK file, each with its name.
pub fn frame_files(frames: &[Frame]) -> impl Iterator<Item = (String, &Frame)> {
    frames.iter().enumerate().filter_map(|(index, frame)| {
        let names = [false, true].map(|is_stretched| frame_name(index, is_stretched));
        Some((names.into_iter().find(|name| frame.files.contains(name))?, frame))
    })
}
