//! Requests to stop, which let a run save itself.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, LazyLock, Once};

use super::status::INTERRUPTED;

static STOP: LazyLock<Arc<AtomicBool>> = LazyLock::new(Arc::default);

/// From here on a signal only asks for a stop. In a process that `is_alone`, a second Ctrl-C ends the program
/// at once. One of several may hear the same request twice, from a scheduler and from `mpirun`.
pub fn catch(is_alone: bool) {
    static LISTENING: Once = Once::new();
    // Should that fail, a signal ends the program, which loses only the time since the last checkpoint.
    LISTENING.call_once(|| listen(is_alone));
}

pub fn is_stop_requested() -> bool {
    STOP.load(Ordering::Relaxed)
}

#[cfg(unix)]
fn listen(is_alone: bool) {
    use signal_hook::consts::{SIGHUP, SIGINT, SIGTERM, SIGUSR1, SIGXCPU};
    use signal_hook::flag;

    // Hang-ups and schedulers' warnings come in series, and often before a SIGTERM, so they do
    // not count towards the second request.
    let was_asked = Arc::new(AtomicBool::new(false));
    for signal in [SIGINT, SIGTERM].into_iter().filter(|_| is_alone) {
        let _ =
            flag::register_conditional_shutdown(signal, INTERRUPTED.into(), Arc::clone(&was_asked));
        let _ = flag::register(signal, Arc::clone(&was_asked));
    }
    let hang_up = (!is_ignored(SIGHUP)).then_some(SIGHUP);
    for signal in [SIGINT, SIGTERM, SIGUSR1, SIGXCPU].into_iter().chain(hang_up) {
        let _ = flag::register(signal, Arc::clone(&STOP));
    }
}

/// As `nohup` leaves a hang-up.
#[cfg(unix)]
fn is_ignored(signal: i32) -> bool {
    // SAFETY: zeros are a valid `sigaction`, and without a new action the call only fills it in.
    unsafe {
        let mut action: libc::sigaction = std::mem::zeroed();
        libc::sigaction(signal, std::ptr::null(), &mut action) == 0
            && action.sa_sigaction == libc::SIG_IGN
    }
}

/// Not through C's signals, which some of its libraries get wrong.
#[cfg(windows)]
fn listen(_: bool) {
    use windows_sys::Win32::System::Console::{
        CTRL_BREAK_EVENT, CTRL_C_EVENT, SetConsoleCtrlHandler,
    };

    extern "system" fn on_event(event: u32) -> i32 {
        let was_asked = STOP.swap(true, Ordering::Relaxed);
        if ![CTRL_C_EVENT, CTRL_BREAK_EVENT].contains(&event) {
            // The window is closing. Windows ends the program once this returns, or after 5 s.
            std::thread::sleep(std::time::Duration::MAX);
        } else if was_asked {
            std::process::exit(INTERRUPTED.into());
        }
        true.into()
    }
    // SAFETY: the handler lives as long as the program, and runs on an ordinary thread of its own.
    unsafe { SetConsoleCtrlHandler(Some(on_event), true.into()) };
}
