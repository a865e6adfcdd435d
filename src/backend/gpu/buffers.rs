//! The device's copies of the state, and transfers to and from them.

use std::cell::Cell;
use std::ops::Range;

use wgpu::BufferUsages as Usage;

use super::cut_cells::LogLayout;
use super::device::{Device, PIECE_BYTES};
use super::tiling::Tiling;
use super::tracers::TracerGroups;
use crate::backend::memory::Capacity;
use crate::backend::problem::Problem;
use crate::backend::viscous::ghost_layer::GhostLayer;
use crate::basics::error::{Error, Result};
use crate::data::cells::{Cells, TracerCount};
use crate::data::grid::Grid;
use crate::data::precision::Precision;

const SERIAL_BYTES: u64 = 8;
/// Enough for `Parameters` or `Clock` in either precision.
pub const BLOCK_BYTES: u64 = 512;

/// Where cells lie in a state buffer: the twin of `index_of` and `scalar_slot` in the shaders. The gas
/// comes first, and then a plane for each further variable: rho w in 3-D, and the tracers.
#[derive(Clone, Copy)]
pub struct StateLayout {
    nx: u64,
    /// The rows of all layers.
    ny: u64,
    ghost_columns: u64,
    ghost_rows: u64,
    precision: Precision,
    /// If the problem is swept, the layers of ghosts that follow the cells, and the cells on its largest side.
    ghost_layers: u64,
    largest_side: u64,
    /// The axes of the viscous terms' ghost layer, which follows those, or zero if there is none.
    ghost_layer_axes: usize,
    ghost_layer_slots: u64,
    states: usize,
    is_3d: bool,
    tracers: TracerCount,
}

impl StateLayout {
    pub fn new(problem: &Problem) -> Self {
        let (grid, width, is_swept) =
            (&problem.grid, problem.ghost_width() as u64, problem.is_swept());
        let layout = Self {
            nx: 0,
            ny: 0,
            ghost_columns: if is_swept { 0 } else { width },
            ghost_rows: if is_swept || !grid.has_y() { 0 } else { width },
            precision: problem.precision,
            ghost_layers: if is_swept { 2 * width } else { 0 },
            largest_side: 0,
            ghost_layer_axes: if problem.is_viscous() { grid.dimensions() } else { 0 },
            ghost_layer_slots: 0,
            states: if is_swept { 3 } else { problem.integrator.registers() },
            is_3d: grid.is_3d(),
            tracers: problem.gases.tracer_count(),
        };
        layout.resized(grid.counts().map(|count| count as u64))
    }

    pub fn resized(self, [nx, ny, nz]: [u64; 3]) -> Self {
        let shortest = if self.is_3d { nx.min(ny).min(nz) } else { nx.min(ny) };
        let ghost_layer_slots =
            GhostLayer::of_counts([nx, ny, nz].map(|count| count as usize), self.ghost_layer_axes)
                .slots() as u64;
        Self { nx, ny: ny * nz, largest_side: nx * ny * nz / shortest, ghost_layer_slots, ..self }
    }

    /// How many of them a device holds.
    pub fn states(&self) -> usize {
        self.states
    }

    /// With the last group of tracers filled up.
    fn scalars(&self) -> usize {
        let TracerGroups { count, size } = TracerGroups::new(self.tracers.all);
        usize::from(self.is_3d) + count * size
    }

    pub fn first_viscous_ghost(&self) -> u64 {
        (self.ny + 2 * self.ghost_rows) * (self.nx + 2 * self.ghost_columns)
            + self.ghost_layers * self.largest_side
    }

    /// With ghosts. Planes of whole vectors let a stage read the last tracer as it reads the gas.
    pub fn stored_cells(&self) -> u64 {
        let count = self.first_viscous_ghost() + self.ghost_layer_slots;
        if self.scalars() > 0 { count.next_multiple_of(4) } else { count }
    }

    pub fn bytes(&self) -> u64 {
        self.stored_cells() * (4 + self.scalars() as u64) * self.precision.number_bytes()
    }

    fn gas(self) -> Section {
        Section { layout: self, start: 0, cell_bytes: self.precision.cell_bytes() }
    }

    fn tracer(self, tracer: usize) -> Section {
        self.scalar(usize::from(self.is_3d) + tracer)
    }

    fn scalar(self, scalar: usize) -> Section {
        let cell_bytes = self.precision.number_bytes();
        Section {
            layout: self,
            start: (4 + scalar as u64) * self.stored_cells() * cell_bytes,
            cell_bytes,
        }
    }

    /// The bytes of some `rows` with their ghosts, in the gas and in each further variable.
    pub fn spans(self, rows: Range<usize>) -> impl Iterator<Item = Range<u64>> {
        let scalars =
            (0..usize::from(self.is_3d) + self.tracers.all).map(move |scalar| self.scalar(scalar));
        let sections =
            [self.gas()].into_iter().chain(scalars).filter(move |_| rows.start < rows.end);
        sections.map(move |section| {
            let start_of = |row: usize| section.piece_offset(0) + row as u64 * section.row_bytes();
            start_of(rows.start)..start_of(rows.end)
        })
    }

    /// The rows that pass between host and device at a time.
    fn piece_rows(self) -> u64 {
        (PIECE_BYTES / self.gas().row_bytes()).clamp(1, self.ny)
    }
}

/// The gas in a state buffer, or one further variable.
#[derive(Clone, Copy)]
struct Section {
    layout: StateLayout,
    start: u64,
    cell_bytes: u64,
}

impl Section {
    /// With ghosts.
    fn row_bytes(&self) -> u64 {
        (self.layout.nx + 2 * self.layout.ghost_columns) * self.cell_bytes
    }

    /// The bytes of a row that are not ghosts.
    fn interior(&self) -> Range<usize> {
        let StateLayout { ghost_columns, nx, .. } = self.layout;
        (ghost_columns * self.cell_bytes) as usize
            ..((ghost_columns + nx) * self.cell_bytes) as usize
    }

    /// Of the same cells on the host, which has no ghosts.
    fn host_bytes(&self) -> usize {
        self.interior().len() * self.layout.ny as usize
    }

    /// Where the given piece starts in the buffer.
    fn piece_offset(&self, piece: usize) -> u64 {
        self.start
            + (self.layout.ghost_rows + piece as u64 * self.layout.piece_rows()) * self.row_bytes()
    }
}

/// For the cut cells, for the viscous terms, and for the forces and the probes.
pub struct MeshBuffers {
    pub items: wgpu::Buffer,
    pub viscous_items: wgpu::Buffer,
    pub mask: wgpu::Buffer,
    pub scratch: wgpu::Buffer,
    pub log: wgpu::Buffer,
    pub log_layout: LogLayout,
}

impl MeshBuffers {
    pub fn new(
        device: &Device,
        problem: &Problem,
        log_layout: LogLayout,
        [items, mask, viscous_items]: [usize; 3],
    ) -> Self {
        let usage = Usage::STORAGE | Usage::COPY_SRC | Usage::COPY_DST;
        let buffer = |label, bytes: u64| device.buffer(label, bytes.max(BLOCK_BYTES), usage);
        let (volumes, faces) = (problem.cut_cells.volumes.len() + 1, problem.cut_cells.faces.len());
        let slots = (6 * volumes + faces) * (1 + usize::from(problem.tracers > 0))
            + faces * usize::from(problem.gases.are_mixed());
        Self {
            items: buffer("items", items as u64),
            viscous_items: buffer("viscous items", viscous_items as u64),
            mask: buffer("mask", mask as u64),
            scratch: buffer("scratch", slots as u64 * problem.precision.cell_bytes()),
            log: buffer("log", log_layout.log_bytes(problem)),
            log_layout,
        }
    }
}

pub struct Buffers {
    pub layout: StateLayout,
    /// U and its successor take turns in the first two. A third holds RK3's second stage, or a sweep's output.
    pub states: Vec<wgpu::Buffer>,
    pub table: wgpu::Buffer,
    pub forcing_table: wgpu::Buffer,
    pub clock: wgpu::Buffer,
    pub reduction: wgpu::Buffer,
    pub mesh: MeshBuffers,
    /// One for each batch in flight: the clock, and then the log.
    pub statuses: [wgpu::Buffer; 2],
    /// A piece of the state on its way to the host, and then its serial number.
    piece: wgpu::Buffer,
    serial: wgpu::Buffer,
    pieces_read: Cell<u64>,
}

impl Buffers {
    pub fn new(
        device: &Device,
        layout: StateLayout,
        tiling: &Tiling,
        [table_bytes, forcing_bytes]: [u64; 2],
        mesh: MeshBuffers,
    ) -> Self {
        let copied = Usage::COPY_SRC | Usage::COPY_DST;
        Self {
            layout,
            states: (0..layout.states)
                .map(|_| device.buffer("state", layout.bytes(), Usage::STORAGE | copied))
                .collect(),
            table: device.buffer(
                "boundary table",
                table_bytes.max(BLOCK_BYTES),
                Usage::STORAGE | copied,
            ),
            forcing_table: device.buffer(
                "forcing table",
                forcing_bytes.max(BLOCK_BYTES),
                Usage::STORAGE | copied,
            ),
            clock: device.buffer("clock", BLOCK_BYTES, Usage::STORAGE | copied),
            reduction: device.buffer(
                "reduction",
                8 * (1 + u64::from(tiling.rates)),
                Usage::STORAGE | copied,
            ),
            statuses: [(); 2]
                .map(|()| device.readable_buffer("status", BLOCK_BYTES + mesh.log.size())),
            mesh,
            piece: device.readable_buffer(
                "read-back",
                layout.piece_rows() * layout.gas().row_bytes() + SERIAL_BYTES,
            ),
            serial: device.buffer("serial number", SERIAL_BYTES, copied),
            pieces_read: Cell::new(0),
        }
    }

    pub fn upload(&self, device: &Device, cells: &Cells) -> Result<()> {
        self.upload_section(device, self.layout.gas(), cells.bytes())?;
        self.upload_section(device, self.layout.scalar(0), cells.z_momentum_bytes())?;
        let mut tracers =
            cells.tracer_bytes().chunks(self.layout.tracer(0).host_bytes()).enumerate();
        tracers.try_for_each(|(tracer, bytes)| {
            self.upload_section(device, self.layout.tracer(tracer), bytes)
        })
    }

    fn upload_section(&self, device: &Device, section: Section, bytes: &[u8]) -> Result<()> {
        let (row_bytes, interior) = (section.row_bytes() as usize, section.interior());
        let pieces = bytes.chunks(self.layout.piece_rows() as usize * interior.len());
        for (index, piece) in pieces.enumerate() {
            let mut padded = vec![0; piece.len() / interior.len() * row_bytes];
            for (row, cells) in padded.chunks_mut(row_bytes).zip(piece.chunks(interior.len())) {
                row[interior.clone()].copy_from_slice(cells);
            }
            device.upload(&self.states[0], section.piece_offset(index), &padded)?;
        }
        Ok(())
    }

    pub fn download(&self, device: &Device, state: usize) -> Result<Cells> {
        let layout = &self.layout;
        let mut cells =
            Cells::zeroed_cells(layout.precision, (layout.nx * layout.ny) as usize, layout.is_3d)?
                .with_tracers(layout.tracers)?;
        self.download_section(device, state, layout.gas(), cells.bytes_mut())?;
        self.download_section(device, state, layout.scalar(0), cells.z_momentum_bytes_mut())?;
        for (tracer, bytes) in
            cells.tracer_bytes_mut().chunks_mut(layout.tracer(0).host_bytes()).enumerate()
        {
            self.download_section(device, state, layout.tracer(tracer), bytes)?;
        }
        Ok(cells)
    }

    fn download_section(
        &self,
        device: &Device,
        state: usize,
        section: Section,
        bytes: &mut [u8],
    ) -> Result<()> {
        let (row_bytes, interior) = (section.row_bytes() as usize, section.interior());
        let pieces = bytes.chunks_mut(self.layout.piece_rows() as usize * interior.len());
        for (index, piece) in pieces.enumerate() {
            let size = (piece.len() / interior.len() * row_bytes) as u64;
            let mut encoder = device.encoder();
            encoder.copy_buffer_to_buffer(
                &self.states[state],
                section.piece_offset(index),
                &self.piece,
                0,
                size,
            );
            // Without this, a copy that the GPU dropped would pass the piece before off as this one.
            self.pieces_read.set(self.pieces_read.get() + 1);
            let serial = self.pieces_read.get().to_le_bytes();
            device.write(&self.serial, 0, &serial);
            let place = self.piece.size() - SERIAL_BYTES;
            encoder.copy_buffer_to_buffer(&self.serial, 0, &self.piece, place, SERIAL_BYTES);
            let arrived = device.read(device.submit_for(encoder, &self.piece), |padded| {
                for (row, cells) in padded.chunks(row_bytes).zip(piece.chunks_mut(interior.len())) {
                    cells.copy_from_slice(&row[interior.clone()]);
                }
                padded.ends_with(&serial)
            })?;
            if !arrived {
                return Err(device.dropped("a copy of the state"));
            }
        }
        Ok(())
    }
}

/// The failure of a grid whose buffers could not be allocated. wgpu holds allocations to the
/// GPU's budget but does not say what that is, so this finds out by trying.
pub fn out_of_memory(device: &Device, grid: &Grid, layout: StateLayout) -> Error {
    let states = layout.states as u64;
    let fits = |bytes| {
        let all =
            || Vec::from_iter((0..states).map(|_| device.buffer("trial", bytes, Usage::STORAGE)));
        // Waiting frees what the last trial did get.
        device.wait(None).is_ok() && device.try_allocate(all).is_some()
    };
    let sizes = (1..10).rev().map(|tenths| layout.bytes() / 10 * tenths / 4 * 4);
    let bytes = states * sizes.into_iter().find(|&bytes| fits(bytes)).unwrap_or(0);
    let capacity = Capacity { holder: "the GPU's free memory is about".to_owned(), bytes };
    let refusal = capacity.admit(grid, |cells| states * layout.resized(cells).bytes()).err();
    device.failure(&refusal.map_or("it ran out of memory".to_owned(), |refusal| {
        format!("it ran out of memory: {refusal}")
    }))
}
