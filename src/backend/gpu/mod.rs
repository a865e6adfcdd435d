//! The scheme on any wgpu adapter. No other part of the crate names wgpu.

pub mod adapter;
pub mod bandwidth;
mod batch_size;
mod boundary;
mod buffers;
mod cut_cells;
mod device;
mod dispatch;
mod driver;
#[cfg(test)]
pub mod faults;
mod forcing;
#[cfg(test)]
mod foreign;
mod fork;
mod functions;
#[cfg(test)]
mod hardware_compilers;
mod item;
mod layout;
mod pipelines;
mod preprocessor;
mod shader;
#[cfg(test)]
mod shader_tests;
mod slab;
mod solver;
mod tasks;
#[cfg(test)]
mod tests;
pub mod tiling;
mod tracers;
pub mod tuning;
mod viscous;

use adapter::{Adapter, AdapterInfo, AdapterKind};
use buffers::StateLayout;
use device::Device;
use kernels::scheme::real::Float;
use slab::SlabSolver;
use solver::GpuSolver;
use tiling::{MOST_WORKGROUPS, ghost_workgroups};

use super::memory::Capacity;
use super::problem::Problem;
use super::solver::Solver;
use crate::basics::error::{InputError, Result};
use crate::data::cells::Cells;
use crate::data::precision::Precision;

/// Numbers in the boundaries' table: 128 MiB of f64, which any adapter can bind.
const LONGEST_TABLE: u64 = 1 << 24;

/// Refuses a problem that the adapter cannot take, or returns the bytes that it needs.
pub fn admit(adapter: &Adapter, problem: &Problem) -> Result<u64> {
    let AdapterInfo { name, kind, has_f64, largest_buffer, .. } = &adapter.info;
    if problem.precision == Precision::F64 && !has_f64 {
        let error = InputError::new(format!("the adapter {name} has no f64"));
        return Err(error.help("use --precision f32, or another --backend").into());
    }
    if boundary::BoundaryProgram::new(problem).starts()[6] > LONGEST_TABLE {
        let error = InputError::new(
            "the boundary's expressions are too many for a GPU on a grid this long",
        );
        return Err(error.help("simplify them, or use --backend cpu").into());
    }
    if problem.grid.axes().any(|axis| ghost_workgroups(problem, axis)[0] > MOST_WORKGROUPS) {
        let error = InputError::new("a side of this grid has too many cells for a GPU");
        return Err(error.help("use fewer cells, or --backend cpu").into());
    }
    let layout = StateLayout::new(problem);
    let state_bytes = |cells| layout.resized(cells).bytes();
    let holder = format!("one buffer of the adapter {name} holds at most");
    let buffer = Capacity { holder, bytes: *largest_buffer };
    // The host holds a snapshot, and the states too unless the GPU has its own memory.
    let all = 1 + layout.states() as u64;
    let copies = if *kind == AdapterKind::Discrete { 1 } else { all };
    let host = Capacity::host(&problem.communicator);
    let table_numbers =
        problem.whole_planes + u64::from(problem.has_sponge) * (4 + problem.scalars() as u64);
    // With room for the planes that do not vary along every axis, and for the constants.
    let table_bytes = |[nx, ny, nz]: [u64; 3]| {
        let lesser = if problem.grid.is_3d() { nx * ny + nx * nz + ny * nz } else { nx + ny };
        (nx * ny * nz * table_numbers
            + u64::from(forcing::has_table(problem)) * 16 * (lesser + 1024))
            * problem.precision.number_bytes()
    };
    let largest_buffer = |cells| state_bytes(cells).max(table_bytes(cells));
    let on_host = |cells @ [nx, ny, nz]: [u64; 3]| {
        copies * state_bytes(cells)
            + nx * ny * nz * problem.forcing_bytes()
            + u64::from(copies > 1) * table_bytes(cells)
    };
    let cells = problem.grid.counts().map(|count| count as u64);
    // The tighter limit goes first, so that the grid which its refusal suggests fits both.
    if buffer.bytes as f64 / largest_buffer(cells) as f64
        <= host.bytes as f64 / on_host(cells) as f64
    {
        buffer.admit(&problem.grid, largest_buffer)?;
    } else {
        host.admit(&problem.grid, on_host)?;
    }
    Ok(all * layout.bytes()
        + table_bytes(cells)
        + problem.grid.cell_count() as u64 * problem.forcing_bytes())
}

pub fn solver(adapter: &Adapter, problem: &Problem, cells: &Cells) -> Result<Box<dyn Solver>> {
    fn new<T: Float>(device: Device, problem: &Problem, cells: &Cells) -> Result<Box<dyn Solver>> {
        let solver = GpuSolver::<T>::new(device, problem, cells)?;
        Ok(if problem.grid.is_whole() {
            Box::new(solver)
        } else {
            Box::new(SlabSolver::new(solver)?)
        })
    }
    let new = if cells.precision() == Precision::F32 { new::<f32> } else { new::<f64> };
    new(Device::open(adapter)?, problem, cells)
}
