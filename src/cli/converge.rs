//! `ldcu converge`.

use ldcu::{Case, Convergence, InputError, Level, Quantity, Result, converge_quantity, doublings};
use serde_json::json;

use super::options::{CaseOptions, CellCounts, FieldOrTracer, SolverOptions};
use super::print::{json, output, table};
use super::session::Console;

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    case: CaseOptions,
    /// The grids, coarsest first; one alone is doubled [default: doubling up to about the case's own]
    #[arg(long, value_name = "N,...", value_delimiter = ',')]
    cells: Vec<CellCounts>,
    /// How many grids, when they come from doubling
    #[arg(long, value_name = "N", default_value_t = 4, value_parser = clap::value_parser!(u32).range(2..=12))]
    levels: u32,
    /// The field or tracer whose error is measured
    #[arg(long, value_parser = FieldOrTracer, default_value = "density")]
    field: Quantity,
    /// Print JSON, not a table
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    solver: SolverOptions,
}

pub fn run(arguments: &Arguments) -> Result<()> {
    let case = arguments.case.load()?;
    let field = &arguments.field.on(case.grid(), &case.fraction_names())?;
    let (series, settings) = (arguments.series(&case)?, arguments.solver.over(&case));
    let Convergence { precision, is_against_exact, levels, .. } =
        converge_quantity(&series, &settings, field, &mut Console)?;
    if arguments.json {
        let result = |Level { grid, error, orders, .. }: &Level<_>| json!({ "cells": grid.counts()[..grid.dimensions().max(2)], "l1": error.l1, "l2": error.l2, "max": error.max, "order": orders });
        return json(&json!({
            "format": 1, "field": field, "precision": precision,
            "against": if is_against_exact { "exact" } else { "finer" },
            "results": levels.iter().map(result).collect::<Vec<_>>(),
        }));
    }
    let size = |error: f64| format!("{error:.3e}");
    let order = |order: Option<f64>| order.map_or("-".to_owned(), |order| format!("{order:.2}"));
    let row = |Level { grid, error, orders, .. }: &Level<_>| {
        [
            grid.to_string(),
            size(error.l1),
            order(orders.l1),
            size(error.l2),
            order(orders.l2),
            size(error.max),
            order(orders.max),
        ]
    };
    let against = if is_against_exact {
        "the exact solution"
    } else {
        "the next finer grid (self-convergence)"
    };
    let header = ["cells", "L1", "order", "L2", "order", "max", "order"];
    output(&format!(
        "{field} in {precision} against {against}\n{}",
        table(header, levels.iter().map(row))
    ))
}

impl Arguments {
    fn series(&self, case: &Case) -> Result<Vec<Case>, InputError> {
        let coarsest = match &self.cells[..] {
            [] => case.clone().with_cells(&[case
                .grid()
                .nx()
                .div_ceil(1 << (self.levels - 1))
                .max(ldcu::Grid::MIN_SIDE)])?,
            [CellCounts(counts)] => case.clone().with_cells(counts)?,
            listed => {
                return listed
                    .iter()
                    .map(|CellCounts(counts)| case.clone().with_cells(counts))
                    .collect();
            }
        };
        doublings(&coarsest, self.levels)
    }
}
