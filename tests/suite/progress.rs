//! Looking at a run that has not ended.

use std::ops::ControlFlow;
use std::time::Duration;

use ldcu::{Precision, Run, RunOptions, StoredRun};

use crate::figures::tidy_texts;
use crate::output::picture;
use crate::support::*;

fn run_in(sandbox: &Sandbox, folder: &str) -> Run {
    let mut options = RunOptions::default();
    options.out = Some(sandbox.path(folder));
    Run::new(&builtin("wedge", &[20]).with_t_end(1e4).unwrap(), &quickest(Precision::F32), &options)
        .unwrap()
}

#[test]
fn a_run_under_way_has_a_preview_and_is_drawn_from_its_checkpoint() {
    let sandbox = Sandbox::new();
    let run = run_in(&sandbox, "run");
    sandbox.ldcu("plot run").expect(2, &["no checkpoint", "preview.png"]);
    let watch = |progress: ldcu::Progress| {
        std::thread::sleep(Duration::from_millis(50));
        let is_over = sandbox.path("run/preview.png").exists() || progress.steps > 1200;
        if is_over { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    };
    let steps = run.execute(watch).unwrap().steps;
    assert_eq!(picture(&sandbox, "run/preview.png").width(), 640);

    // As another process has it.
    let resumed = Run::resume(sandbox.path("run"), &Default::default()).unwrap();
    let mut simulation = start(resumed.simulation().case(), &quickest(Precision::F32));
    simulation.advance_steps(steps).unwrap();
    assert!(
        StoredRun::open(sandbox.path("run")).unwrap().latest_state().unwrap()
            == simulation.snapshot().unwrap()
    );
    sandbox
        .ldcu("plot run --field mach --out now.svg")
        .expect(0, &["is running, so this is its checkpoint"]);
    assert!(tidy_texts(&sandbox.text("now.svg")).contains(&"Mach number".to_owned()));
    drop(resumed);
    sandbox.succeed("resume run --steps 1");
    assert!(!sandbox.path("run/preview.png").exists() && sandbox.path("run/figure.png").exists());
}

#[test]
fn a_users_own_preview_is_left_alone() {
    let sandbox = Sandbox::new();
    sandbox.succeed("run sod --steps 1 --backend cpu --out run");
    sandbox.succeed("plot run --out run/preview.png");
    let own = sandbox.read("run/preview.png");
    sandbox.succeed("resume run");
    assert!(sandbox.read("run/preview.png") == own);
}
