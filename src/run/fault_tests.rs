//! Faults of a GPU, which only the crate's insides can provoke.

use super::options::ResumeOptions;
use super::*;
use crate::backend::gpu::faults::{COMING, Fault};
use crate::basics::communicator::threads::together;
use crate::case::model::settings::Backend;
use crate::output::stored::StoredRun;

#[test]
fn a_run_that_its_gpu_fails_says_why_and_resumes_to_the_same_result() {
    let case = Case::builtin("explosion").unwrap().with_cells(&[16]).unwrap();
    let settings = Settings { backend: Backend::Gpu, ..Settings::default() };
    let go_on = |_| ControlFlow::Continue(());
    let sandbox = tempfile::tempdir().unwrap();
    let start = |name: &str, steps| {
        let options = RunOptions {
            out: Some(sandbox.path().join(name)),
            frames: Some(3),
            steps,
            ..RunOptions::default()
        };
        Run::new(&case, &settings, &options).unwrap().execute(go_on).unwrap();
        sandbox.path().join(name)
    };
    let expected = StoredRun::open(start("whole", None)).unwrap().final_state().unwrap();

    for (fault, words) in [
        (Fault::LoseDevice, "lost"),
        (Fault::ExhaustMemory, "out of memory"),
        (Fault::DropCommands, "did not run"),
    ] {
        let folder = start(words, Some(45));
        let run = Run::resume(&folder, &ResumeOptions::default()).unwrap();
        COMING.set(Some((fault, 0)));
        let error = run.execute(go_on).unwrap_err();
        assert!(error.to_string().contains(words) && !error.is_bad_input(), "{error}");
        let manifest = Manifest::read(&folder).unwrap();
        assert_eq!((manifest.status, manifest.frames.len()), (Status::Failed, 2));

        Run::resume(&folder, &ResumeOptions::default()).unwrap().execute(go_on).unwrap();
        assert!(StoredRun::open(folder).unwrap().final_state().unwrap() == expected, "{fault:?}");
    }
}

#[test]
fn a_gpu_that_fails_one_process_within_a_step_ends_all_with_its_message() {
    let case = Case::builtin("explosion").unwrap().with_cells(&[16]).unwrap();
    let settings = Settings { backend: Backend::Gpu, ..Settings::default() };
    for later in (0..24).step_by(4) {
        let sandbox = tempfile::tempdir().unwrap();
        let errors = together(3, |communicator| {
            let out = Some(sandbox.path().to_owned());
            let options =
                RunOptions { out, history_every: Some(1), communicator, ..RunOptions::default() };
            let run = Run::new(&case, &settings, &options).unwrap();
            // The threads share one device, so this cannot be its loss.
            COMING.set((options.communicator.rank() == 2).then_some((Fault::ExhaustMemory, later)));
            run.execute(|_| ControlFlow::Continue(())).unwrap_err().to_string()
        });
        let manifest = Manifest::read(sandbox.path()).unwrap();
        assert_eq!(manifest.status, Status::Failed);
        for error in errors.iter().chain(&manifest.error) {
            assert!(
                error.starts_with("in process 2 on host: the GPU")
                    && error.contains("out of memory"),
                "{later}: {error}"
            );
        }
    }
}
