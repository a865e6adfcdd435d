//! The `ldcu` program.

mod cli;

fn main() -> std::process::ExitCode {
    silence_mesa_without_a_desktop();
    cli::main(std::env::args_os().collect())
}

/// Mesa's device-selection layer asks Wayland for the desktop's GPU, and prints an "error" where
/// there is no desktop. Adapters are ranked here anyway.
fn silence_mesa_without_a_desktop() {
    if cfg!(target_os = "linux") && std::env::var_os("XDG_RUNTIME_DIR").is_none() {
        // SAFETY: no other thread exists yet that could read the environment.
        unsafe { std::env::set_var("NODEVICE_SELECT", "1") };
    }
}
