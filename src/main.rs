//! The `samepix` command.

use std::env;

fn main() -> std::process::ExitCode {
    // Mesa's device-selection layer looks for Wayland even when no window is wanted, and where
    // there is no session it prints a line that begins with `error:`. samepix picks its own device.
    if cfg!(target_os = "linux") && env::var_os("XDG_RUNTIME_DIR").is_none() {
        // SAFETY: no other thread exists yet, so nothing can be reading the environment.
        #[expect(unsafe_code)]
        unsafe {
            env::set_var("NODEVICE_SELECT", "1");
        }
    }
    samepix::cli::main()
}
