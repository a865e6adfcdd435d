//! A run that goes wrong says so.

use ldcu::{Case, Error, Precision};

use crate::support::*;

/// The gas in one corner is pulled so hard that no step, however short, keeps its pressure.
const HOPELESS: &str = "t_end = 1\ngravity = [1e9, 0]\ngrid = { x = [0, 1], y = [0, 1], cells = [16, 16] }\n\
    initial = { rho = 1, p = 1 }\nobstacle.where = 'x < 0.25 or y < 0.625'";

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
