//! A run that goes wrong says so.

use ldcu::{Case, Error, Field, Precision};

use crate::support::*;

/// A blast in a corner, with a time step twice as long as is stable.
const UNSTABLE: &str = "t_end = 1\ncfl = 1\ntheta = 2\n[grid]\nx = [0, 1]\ny = [0, 1]\ncells = [16, 16]\n\
    [[initial]]\nrho = 1\np = 1e-3\n[[initial]]\nwhere = 'hypot(x - 0.28, y - 0.66) < 0.02'\nrho = 1\np = 1e3";

#[test]
fn every_back_end_stops_at_the_same_cell_and_keeps_the_last_good_state() {
    let case = Case::from_toml("unstable", UNSTABLE).unwrap();
    let failures = engines(Precision::F64).into_iter().map(|mut engine| {
        (engine.cfl, engine.theta) = (Some(1.0), 2.0);
        let mut simulation = start(&case, &engine);
        let Err(Error::Unphysical { time, cell, .. }) = simulation.advance_to(1.0) else {
            panic!("{engine:?}")
        };
        let state = simulation.snapshot().unwrap();
        assert_eq!(state.time(), time);
        assert!(state.field(Field::Pressure).iter().all(|&p| p > 0.0));
        (state.steps(), cell)
    });
    let failures: Vec<_> = failures.collect();
    assert!(failures.iter().all(|failure| *failure == failures[0]), "{failures:?}");
}

#[test]
fn a_failed_run_names_the_time_and_the_cell_and_has_no_final_state() {
    let sandbox = Sandbox::new();
    sandbox.write("unstable.toml", UNSTABLE);
    sandbox
        .ldcu("run unstable.toml --backend gpu --out run")
        .expect(1, &["from t = ", "at cell (", "x = "]);
    assert_eq!(sandbox.manifest("run")["status"], "failed");
    assert!(!sandbox.path("run/final.npy").exists());
}

#[test]
fn an_end_time_out_of_reach_is_an_error_and_not_an_endless_run() {
    for engine in engines(Precision::F32) {
        let outcome = start(&builtin("implosion", &[8]), &engine).advance_to(1e20);
        assert!(matches!(outcome, Err(Error::Stalled { .. })), "{engine:?}: {outcome:?}");
    }
}
