use std::ops::ControlFlow;

use super::instruction_sets::instruction_set;
use super::*;
use crate::backend::reference;
use crate::backend::{Goal, Progress};
use crate::case::Case;
use crate::case::settings::Settings;
use crate::data::precision::Precision;
use crate::scheme::flux::Scheme;
use crate::scheme::integrator::Integrator;
use crate::scheme::reconstruction::Reconstruction;

/// Every instruction set that this processor has.
fn levels() -> Vec<Level> {
    let best = Level::new();
    #[cfg(target_arch = "x86_64")]
    let older = [best.as_avx2().map(Level::Avx2), best.as_sse4_2().map(Level::Sse4_2)];
    #[cfg(not(target_arch = "x86_64"))]
    let older: [Option<Level>; 0] = [];
    older.into_iter().flatten().chain([best, Level::baseline()]).collect()
}

fn stepped(mut solver: impl std::ops::DerefMut<Target = dyn Solver>) -> (Progress, Cells) {
    let (mut progress, goal) = (Progress::default(), Goal { time: 1.0, steps: 12 });
    solver.advance(&mut progress, goal, &mut |_| ControlFlow::Continue(())).unwrap();
    (progress, solver.cells().unwrap())
}

#[test]
fn every_instruction_set_and_thread_count_gives_the_references_bits() {
    println!("The best instruction set is {}.", instruction_set());
    assert_same_bits(Scheme::Ldcu, Reconstruction::Minmod, Integrator::Rk3);
    assert_same_bits(Scheme::CuKl, Reconstruction::Adaptive, Integrator::Rk3);
    assert_same_bits(Scheme::Hllc, Reconstruction::Weno5, Integrator::Rk3);
    assert_same_bits(Scheme::LdcuBounded, Reconstruction::Minmod, Integrator::Hancock);
}

fn assert_same_bits(scheme: Scheme, reconstruction: Reconstruction, integrator: Integrator) {
    // Rows in several bands, and rows in several strips.
    for (cells, &precision) in [[61, 70], [2101, 9]]
        .iter()
        .flat_map(|cells| Precision::ALL.iter().map(move |p| (cells, p)))
    {
        let case = Case::builtin("riemann-3").unwrap().with_cells(cells).unwrap();
        let problem = Problem::new(
            &case,
            &Settings {
                scheme,
                reconstruction,
                integrator,
                precision: Some(precision),
                ..Settings::default()
            },
        );
        let cells = case.paint(precision, true).unwrap().cells;
        // Flushing is the one difference from the reference.
        let expected =
            denormals::flushed(|| stepped(reference::solver(problem.clone(), cells.clone())));
        for (level, threads) in
            levels().into_iter().flat_map(|level| [1, 2, 5].map(|threads| (level, threads)))
        {
            let solver: Box<dyn Solver> = match &cells {
                Cells::F32(cells) => {
                    Host::solver(Cpu::new(problem.clone(), cells, threads, level).unwrap())
                }
                Cells::F64(cells) => {
                    Host::solver(Cpu::new(problem.clone(), cells, threads, level).unwrap())
                }
            };
            assert!(
                stepped(solver) == expected,
                "{reconstruction}, {precision} with {threads} threads of {level:?}"
            );
        }
    }
}
