//! What is done to a finished run loses nothing of it.

use ldcu::Manifest;

use crate::support::*;

fn finished() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.succeed("run sod --cells 40 --frames 2 --backend cpu --out r");
    sandbox
}

#[test]
fn a_refused_request_changes_nothing() {
    let sandbox = Sandbox::new();
    sandbox.succeed("run sod --cells 40 --backend cpu --out r");
    let before = sandbox.contents("r");
    for (options, words) in [
        ("--t-end 1e30", "out of reach"),
        ("--t-end 0.1", "has reached"),
        ("--t-end 1 --times 0.05", "has reached"),
        ("--t-end 1 --times 2", "outside the run"),
        ("--t-end 1 --frames 0", "`frames` must be"),
        ("--t-end 1 --threads 0", "`threads` must be"),
        ("--t-end 1 --adapter nonesuch", "no adapter matches"),
    ] {
        sandbox.ldcu(&format!("resume r {options}")).expect(2, &[words]);
        assert!(sandbox.contents("r") == before, "{options}");
    }
}

#[test]
fn carrying_a_run_further_keeps_each_final_state_until_it_is_replaced() {
    let sandbox = finished();
    let before =
        ["final.npy", "final.csv", "figure.png"].map(|name| sandbox.read(&format!("r/{name}")));
    // This one comes from the checkpoint.
    sandbox.write("r/final.csv", "x,rho,u,p\n");
    sandbox.ldcu("resume r --t-end 0.3").expect(0, &["stays in final_t0.2.npy"]);
    sandbox.succeed("resume r --t-end 0.4");
    let kept = ["final_t0.2.npy", "final_t0.2.csv", "figure_t0.2.png"];
    assert!(kept.map(|name| sandbox.read(&format!("r/{name}"))) == before);
    assert_ne!(sandbox.read("r/final_t0.3.npy"), sandbox.read("r/final.npy"));
    assert_eq!(sandbox.manifest("r")["format"], 1);

    sandbox.succeed("run sod --cells 40 --out r --overwrite");
    assert!(!sandbox.list("r").iter().any(|name| name.contains("_t0.")));
}

#[test]
fn a_lost_or_truncated_closing_file_is_rebuilt() {
    let sandbox = finished();
    for name in ["r/final.npy", "r/final.csv", "r/figure.png"] {
        let whole = sandbox.read(name);
        sandbox.write(name, &whole[..whole.len() - 3]);
        sandbox.ldcu("resume r").expect(0, &[&name[2..], "again from the checkpoint"]);
        assert!(sandbox.read(name) == whole, "{name}");
        std::fs::remove_file(sandbox.path(name)).unwrap();
        sandbox.succeed("resume r");
        assert!(sandbox.read(name) == whole, "{name}");
    }
    sandbox.ldcu("resume r").expect(0, &["finished already"]);
}

#[test]
fn resume_keeps_the_limit_on_threads() {
    let sandbox = Sandbox::new();
    sandbox.succeed("run explosion --cells 128 --backend cpu --threads 3 --steps 1 --out r");
    sandbox.ldcu("resume r --steps 1").expect(0, &["3 threads"]);
    sandbox.ldcu("resume r --steps 1 --threads 1").expect(0, &["1 thread,"]);
    sandbox.ldcu("resume r --steps 1").expect(0, &["1 thread,"]);
}

#[test]
fn resume_takes_new_times_for_the_frames_to_come() {
    let sandbox = finished();
    let times = || {
        let frames = Manifest::read(sandbox.path("r")).unwrap().frames;
        frames.iter().map(|frame| (frame.time * 1e3).round() as u32).collect::<Vec<_>>()
    };
    sandbox.succeed("resume r --t-end 0.4 --frames 8");
    assert_eq!(times(), [0, 100, 200, 250, 300, 350, 400]);
    sandbox.succeed("resume r --t-end 0.5");
    sandbox.succeed("resume r --t-end 0.9 --times 0.1,0.77");
    assert_eq!(times()[6..], [400, 450, 500, 770, 900]);
}

#[test]
fn new_fields_and_formats_leave_the_earlier_frames_alone() {
    let sandbox = Sandbox::new();
    sandbox.succeed("run explosion --cells 16 --t-end 0.2 --frames 2 --backend cpu --out r");
    let last = sandbox.read("r/density_0002.raw");
    sandbox.succeed("resume r --t-end 0.4 --fields pressure --formats png,vti --steps 1");
    sandbox.succeed("resume r");
    let frames: Vec<_> =
        sandbox.list("r").into_iter().filter(|name| name.contains("_000")).collect();
    assert_eq!(
        frames.join(" "),
        "density_0000.png density_0000.raw density_0001.png density_0001.raw density_0002.png \
         density_0002.raw frame_0003.vti frame_0004.vti pressure_0003.png pressure_0004.png"
    );
    assert_eq!(sandbox.read("r/density_0002.raw"), last);
    assert_eq!(sandbox.text("r/frames.pvd").matches("<DataSet").count(), 2);
    // The first release would take all frames to have the same files.
    assert_eq!(
        (sandbox.manifest("r")["format"].as_u64(), sandbox.read("r/checkpoint.ldcu")[8]),
        (Some(2), 2)
    );
    sandbox.ldcu("animate r").expect(0, &["pressure.gif (2 frames)"]);
    sandbox.succeed("plot r --frame 1 --size 200");

    sandbox.succeed("run sod --cells 8 --formats npy --out r --overwrite");
    let left = ".lock checkpoint.ldcu density_0000.npy figure.png final.csv final.npy history.csv run.json sides.csv";
    assert_eq!(sandbox.list("r").join(" "), left);
}

#[test]
fn a_drawing_replaces_no_file_of_a_run_and_does_not_outlive_its_run() {
    let sandbox = finished();
    let before = sandbox.contents("r");
    for line in [
        "plot r --out r/figure.png",
        "plot r --out r/../r/Density_0001.PNG",
        "animate r --out r/density_0000.png",
    ] {
        sandbox.ldcu(line).expect(2, &["one of the run's own files"]);
    }
    assert!(sandbox.contents("r") == before);

    sandbox.succeed("plot r --size 200 --out r/mine.svg");
    let mine = sandbox.read("r/mine.svg");
    sandbox.write("r/notes.png", "not ours");
    sandbox.ldcu("run lax --cells 8 --out r --overwrite").expect(0, &["are now in r/replaced"]);
    assert!(!sandbox.path("r/mine.svg").exists() && sandbox.path("r/notes.png").exists());
    assert_eq!(sandbox.read("r/replaced/mine.svg"), mine);
}
