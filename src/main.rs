//! The `stubgen` command.
//!
//! With the `launcher` feature it only starts the `stubgen-rs` beside it. It cannot be the other
//! way round, because installing mypy replaces this file.

use std::process::ExitCode;

#[cfg(not(feature = "launcher"))]
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

#[cfg(not(feature = "launcher"))]
fn main() -> ExitCode {
    stubgen::run(std::env::args_os()).into()
}

#[cfg(feature = "launcher")]
fn main() -> ExitCode {
    use std::io::Write;

    launcher::launch().unwrap_or_else(|error| {
        let remedy = "Reinstall stubgen-rs, and keep its two programs in one folder.";
        _ = writeln!(std::io::stderr(), "error: cannot start `stubgen-rs`: {error}\n{remedy}");
        ExitCode::from(2)
    })
}

#[cfg(feature = "launcher")]
mod launcher {
    use std::process::{Command, ExitCode};
    use std::{env, io};

    pub(super) fn launch() -> io::Result<ExitCode> {
        // pipx and uv put links on PATH, and the program lies beside their target.
        let launcher = env::current_exe()?;
        let launcher = launcher.canonicalize().unwrap_or(launcher);
        let program = launcher.with_file_name(format!("stubgen-rs{}", env::consts::EXE_SUFFIX));
        hand_over(Command::new(program).args(env::args_os().skip(1)))
    }

    /// Keeps the process, and so its signals, and the name that advice repeats.
    #[cfg(unix)]
    fn hand_over(command: &mut Command) -> io::Result<ExitCode> {
        use std::os::unix::process::CommandExt;

        Err(command.arg0("stubgen").exec())
    }

    #[cfg(not(unix))]
    fn hand_over(command: &mut Command) -> io::Result<ExitCode> {
        let status = command.status()?.code().and_then(|code| u8::try_from(code).ok());
        Ok(ExitCode::from(status.unwrap_or(2)))
    }
}
