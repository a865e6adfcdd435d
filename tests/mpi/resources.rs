//! Each process holds, and is allowed, only its share.

use crate::support::{Outcome, Sandbox};

/// The largest peak of resident memory among the processes, in KiB.
fn peak_memory(sandbox: &Sandbox, count: usize, line: &str) -> f64 {
    let process = sandbox.launch(count, "BEFORE=\"time -f %M -o peak.$rank\"", line);
    Outcome::from(process.finish()).expect(0, &[]);
    let peak = |rank| sandbox.text(&format!("peak.{rank}")).trim().parse().unwrap();
    (0..count).map(peak).fold(0.0, f64::max)
}

#[test]
fn no_process_holds_much_more_than_its_quarter_from_start_to_end() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "again.toml",
        "t_end = 1\ngrid = { x = [0, 1], y = [0, 1], z = [0, 1], cells = [192, 192, 192] }\ninitial.file = 'first/final.npy'",
    );
    let options = "--backend cpu --threads 1 --steps 2 --formats png,vti --project z --overwrite";
    let alone =
        peak_memory(&sandbox, 1, &format!("run taylor-green --cells 192 {options} --out first"));
    for line in [
        &format!("run taylor-green --cells 192 {options} --out first"),
        "resume first --steps 1",
        &format!("run again.toml {options} --out second"),
    ] {
        let share = peak_memory(&sandbox, 4, line) / alone;
        println!("{share:.3} for {line}");
        assert!(share < 0.35, "{share} for {line}");
    }
}

#[test]
fn the_limits_on_cells_and_memory_are_for_each_process() {
    let sandbox = Sandbox::new();
    let refusal = |count, cells| {
        let line = format!("run taylor-green --cells {cells} --backend cpu");
        Outcome::from(sandbox.launch(count, "ulimit -d 2000000", &line).finish())
            .expect(2, &[])
            .stderr
    };
    assert!(refusal(1, 1100).contains("past the limit of 1073741824 cells in one process"));
    assert!(refusal(2, 1400).contains("past the limit of 1073741824 cells in one process"));
    let largest = [1, 2].map(|count| {
        let text = refusal(count, 1000 + 100 * (count - 1));
        let (_, rest) =
            text.split_once("that fits is --cells ").unwrap_or_else(|| panic!("{text}"));
        rest.split('x').next().unwrap().parse::<f64>().unwrap().powi(3)
    });
    assert!((1.8..2.05).contains(&(largest[1] / largest[0])), "{largest:?}");
}
