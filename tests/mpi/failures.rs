//! What ends one process ends all, with one message, and loses nothing.

use std::time::Duration;

use proptest::prelude::Rng;
use proptest::test_runner::{RngAlgorithm, TestRng};

use crate::launch::signal;
use crate::support::{Outcome, Process, Sandbox, npy};

const BOX: &str = "t_end = 1\ngrid = { x = [0, 1], y = [0, 1], cells = [12, 16] }\n";

#[track_caller]
fn assert_said_once(outcome: Outcome, status: i32, phrase: &str) {
    let stderr = outcome.expect(status, &[phrase]).stderr;
    assert_eq!(
        [stderr.matches("error: ").count(), stderr.matches(phrase).count()],
        [1, 1],
        "{stderr}"
    );
}

#[test]
fn one_process_speaks_for_all() {
    let sandbox = Sandbox::new();
    let outcome = sandbox.mpirun(3, "run implosion --cells 24 --t-end 0.1 --json");
    let Outcome { stdout, stderr, .. } =
        outcome.expect(0, &["note: the declared symmetry is off, since under MPI"]);
    assert_eq!(
        [stderr.matches("symmetry is off").count(), stderr.matches("finished at").count()],
        [1, 1]
    );
    assert_eq!(serde_json::from_str::<serde_json::Value>(&stdout).unwrap()["status"], "finished");
    assert_eq!(sandbox.list("out"), ["implosion"]);
}

#[test]
fn bad_input_is_refused_once_whichever_process_finds_it() {
    let sandbox = Sandbox::new();
    sandbox.write("top.toml", format!("{BOX}initial = {{ rho = 1, p = '0.9 - y' }}"));
    for (count, line, phrase) in [
        (3, "run top.toml", "at cell (0, 14)"),
        (2, "run sod --cels 9", "unexpected argument"),
        (5, "run implosion --cells 16", "start at most 4"),
        (2, "run naca0012 --cells 100", "MPI cannot go with smooth walls"),
        (2, "resume nowhere", "nowhere"),
    ] {
        assert_said_once(sandbox.mpirun(count, line), 2, phrase);
    }
    // Only one process lacks the file, as on a host that does not share the disk.
    sandbox.write("good.toml", format!("{BOX}initial = {{ rho = 1, p = 1 }}"));
    let outcome = sandbox.launch(3, "[ $rank != 1 ] || cd /", "run good.toml").finish().into();
    assert_said_once(outcome, 2, "good.toml");
    let setup = "[ $rank != 2 ] || set -- \"$@\" --cfl 0.3";
    let outcome = sandbox.launch(3, setup, "run good.toml").finish().into();
    assert_said_once(outcome, 2, "process 2 has another case, or other options");
    assert!(!sandbox.path("out").exists());
}

#[test]
fn a_machine_with_its_own_disk_is_refused_before_any_step_and_spoils_nothing() {
    let sandbox = Sandbox::new();
    std::fs::create_dir(sandbox.path("disk")).unwrap();
    for (folder, density) in [(".", 1.0), ("disk", 2.0)] {
        sandbox.write(&format!("{folder}/case.toml"), format!("{BOX}initial.file = 'start.npy'"));
        sandbox.write(
            &format!("{folder}/start.npy"),
            npy(&[16, 12, 4], [density, 0.0, 0.0, 1.0].repeat(192)),
        );
    }
    let apart = |line: &str| sandbox.launch(2, "[ $rank != 1 ] || cd disk", line).finish().into();
    assert_said_once(apart("run case.toml"), 2, "process 1 has another");
    sandbox.succeed("run implosion --cells 16 --steps 2 --checkpoint-every 1e-9 --out run");
    let before = sandbox.contents("run");
    assert_said_once(
        apart("run implosion --cells 16 --overwrite --out run"),
        2,
        "not every process can write",
    );
    assert_said_once(apart("resume run"), 2, "not every process can write");
    // It can write there, but does not see the checkpoint.
    std::fs::create_dir(sandbox.path("disk/run")).unwrap();
    sandbox.write("disk/run/.lock.partial", "");
    assert_said_once(apart("resume run"), 2, "note: process 1 on");
    assert!(sandbox.contents("run") == before);
}

#[test]
fn a_side_that_goes_bad_in_one_process_fails_the_run_and_leaves_its_last_good_state() {
    let sandbox = Sandbox::new();
    sandbox.write("case.toml", format!("{BOX}initial = {{ rho = 1, p = 1 }}\nboundary.top = {{ rho = 1, p = 'if(0.2 < t < 0.24, -1, 1)' }}"));
    let alone = sandbox.ldcu("run case.toml --backend cpu --out alone").expect(1, &[]).stderr;
    let cause = alone.lines().find(|line| line.starts_with("error: ")).unwrap();
    assert_said_once(sandbox.mpirun(3, "run case.toml --backend cpu --out shared"), 1, cause);
    assert_eq!(sandbox.manifest("shared")["status"], "failed");
    assert!(sandbox.read("alone/last_good.npy") == sandbox.read("shared/last_good.npy"));
}

#[test]
fn a_disk_that_is_full_for_one_process_fails_the_run_and_keeps_the_checkpoint_before() {
    let sandbox = Sandbox::new();
    let line = "run explosion --cells 800 --backend cpu --integrator hancock --no-symmetry";
    sandbox.mpirun(2, &format!("{line} --steps 1 --out run")).expect(0, &[]);
    let before = sandbox.read("run/checkpoint.ldcu");
    // That is enough for MPI's own files.
    let outcome = sandbox
        .launch(2, "[ $rank != 1 ] || ulimit -f 8000", "resume run --steps 1")
        .finish()
        .into();
    assert_said_once(outcome, 1, "in process 1 on");
    assert_eq!(sandbox.manifest("run")["status"], "failed");
    assert!(sandbox.read("run/checkpoint.ldcu") == before);
    assert!(!sandbox.list("run").iter().any(|name| name.ends_with(".partial")));
}

const LONG_RUN: &str = "run sedov-3d --cells 24 --backend cpu";

/// Once its steps have begun.
fn under_way(sandbox: &Sandbox, count: usize, line: &str) -> Process {
    let mut process = sandbox.launch(count, "", line);
    process.await_line(|line| line.starts_with(b"sedov-3d: "));
    process
}

#[test]
fn a_signal_to_mpirun_or_to_any_process_saves_the_run() {
    // A scheduler signals all processes and `mpirun`, which passes that on.
    for (name, targets) in [
        ("TERM", &[Some(2)][..]),
        ("USR1", &[None]),
        ("TERM", &[None]),
        ("TERM", &[Some(0), Some(1), Some(2), None]),
    ] {
        let sandbox = Sandbox::new();
        let process = under_way(&sandbox, 3, &format!("{LONG_RUN} --t-end 1e6 --out run"));
        // The root has announced the run, and the others listen at about that time.
        std::thread::sleep(Duration::from_millis(300));
        let pids = targets
            .iter()
            .map(|rank| rank.map_or(process.id().to_string(), |rank| sandbox.pid(rank)));
        signal(name, &Vec::from_iter(pids).join(" "));
        let outcome = Outcome::from(process.finish());
        assert_eq!(
            sandbox.manifest("run")["status"],
            "interrupted",
            "{name} {targets:?}: {}",
            outcome.stderr
        );
        sandbox.succeed("resume run --steps 1");
    }
}

#[test]
fn after_a_process_is_killed_at_any_moment_another_count_reaches_the_same_bits() {
    let (sandbox, mut random) =
        (Sandbox::new(), TestRng::from_seed(RngAlgorithm::ChaCha, &[26; 32]));
    let line = format!("{LONG_RUN} --t-end 8 --frames 16 --formats npy --out");
    sandbox.succeed(&format!("{line} alone"));
    // Each step is followed by a checkpoint, so most of the time goes into those.
    let (mut line, mut in_checkpoints) = (format!("{line} shared --checkpoint-every 1e-9"), 0);
    for round in 0.. {
        let count = 2 + round % 3;
        let mut process = under_way(&sandbox, count, &line);
        std::thread::sleep(Duration::from_millis(random.next_u64() % 60));
        signal("KILL", &sandbox.pid(random.next_u32() as usize % count));
        process.await_line(|_| false);
        assert_ne!(
            process.finish().status.code(),
            Some(0),
            "the run was too short for {round} kills"
        );
        in_checkpoints += usize::from(sandbox.path("shared/checkpoint.ldcu.partial").exists());
        line = "resume shared".to_owned();
        if round >= 5 && in_checkpoints > 0 {
            break;
        }
    }
    sandbox.mpirun(5, "resume shared --checkpoint-every 300").expect(0, &[]);
    for name in sandbox.list("alone").iter().filter(|name| name.ends_with(".npy")) {
        assert!(
            sandbox.read(&format!("alone/{name}")) == sandbox.read(&format!("shared/{name}")),
            "{name}"
        );
    }
}
