//! A run that goes wrong says so.

use ldcu::{Case, Error, Precision};

use crate::support::*;

/// One cell is pulled so hard that no step, however short, keeps its pressure.
const HOPELESS: &str = "t_end = 1\ngravity = [1e8, 0]\n[grid]\nx = [0, 1]\ny = [0, 1]\ncells = [16, 16]\n\
    [[initial]]\nrho = 1\np = 1\n[[initial]]\nwhere = 'hypot(x - 0.28, y - 0.66) < 0.02'\nrho = 1e4\np = 1";

#[test]
fn every_back_end_stops_at_the_same_cell_and_keeps_the_last_good_state() {
    let case = Case::from_toml("hopeless", HOPELESS).unwrap();
    for engine in engines(Precision::F64) {
        let mut simulation = start(&case, &engine);
        let outcome = simulation.advance_steps(3);
        assert!(
            matches!(outcome, Err(Error::Unphysical { cell: [4, 10], .. })),
            "{engine:?}: {outcome:?}"
        );
        assert_eq!(distance(&simulation.snapshot().unwrap(), &initial(&case, Precision::F64)), 0.0);
    }
}

#[test]
fn a_failed_run_names_the_time_and_the_cell_and_has_no_final_state() {
    let sandbox = Sandbox::new();
    sandbox.write("hopeless.toml", HOPELESS);
    sandbox
        .ldcu("run hopeless.toml --precision f64 --out run")
        .expect(1, &["from t = 0,", "at cell (4, 10), x = 0.28125"]);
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
