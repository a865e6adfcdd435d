//! `ldcu cases` and `ldcu adapters`.

use ldcu::{Case, Result};

use super::print::{output, rounded, say, table};

pub fn cases(name: Option<&str>) -> Result<()> {
    if let Some(name) = name {
        return output(Case::builtin(name)?.toml().unwrap_or_default());
    }
    let cases: Vec<Case> =
        Case::builtin_names().into_iter().map(Case::builtin).collect::<Result<_, _>>()?;
    let row = |case: &Case| {
        [
            case.name().to_owned(),
            case.grid().to_string(),
            if case.settings().steady { "steady".to_owned() } else { rounded(case.t_end()) },
            case.title().to_owned(),
        ]
    };
    output(&table(["name", "cells", "t_end", "title"], cases.iter().map(row)))
}

pub fn adapters() -> Result<()> {
    let adapters = ldcu::adapters();
    if adapters.is_empty() {
        say!("No graphics adapter was found. `ldcu run` works without one, on the processor.");
        return Ok(());
    }
    let rows = adapters.into_iter().map(|adapter| {
        [
            adapter.index.to_string(),
            adapter.name,
            adapter.kind.to_string(),
            adapter.api,
            (if adapter.has_f64 { "yes" } else { "no" }).to_owned(),
            indicatif::HumanBytes(adapter.largest_buffer).to_string(),
            adapter.driver,
        ]
    });
    output(&table(["index", "name", "kind", "api", "f64", "largest buffer", "driver"], rows))
}
