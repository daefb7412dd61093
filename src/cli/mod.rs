//! Parses the command line, runs the command, and maps its outcome to an exit status.

mod args;
mod check;
mod coverage;
mod explain;
mod hiding;
mod init;
mod installed;
mod invocation;
mod output;
mod query;
mod watch;

use std::ffi::OsString;
use std::panic::{self, AssertUnwindSafe};
use std::process::ExitCode;
use std::sync::Arc;

use camino::Utf8PathBuf;
use clap::{CommandFactory, Parser};

use crate::diagnostics::{Fatal, describe_panic, silence_panics};
use crate::paths;
use crate::plan::Workspace;
use crate::system::Disk;
use args::{CheckArgs, Cli, Command, WriteArgs};
use invocation::Invocation;

/// Visiting and dropping a syntax tree recurse as deep as it goes. Pages that are never touched cost nothing.
const STACK_BYTES: usize = 64 << 20;

/// How a run ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Exit {
    /// Status 0: no errors, though perhaps warnings.
    Clean,
    /// Status 1: errors were reported.
    Errors,
    /// Status 2: the run could not go on.
    Fatal,
}

impl From<Exit> for ExitCode {
    fn from(exit: Exit) -> Self {
        Self::from(match exit {
            Exit::Clean => 0,
            Exit::Errors => 1,
            Exit::Fatal => 2,
        })
    }
}

/// Runs the `stubgen` command with these arguments, of which the first is the program's name.
///
/// It is meant to be the whole of a process: it prints, sets the panic hook, and leaves memory for the exit to free.
pub fn run(arguments: impl IntoIterator<Item = impl Into<OsString>>) -> Exit {
    let arguments: Vec<OsString> = arguments.into_iter().map(Into::into).collect();
    let invocation = Invocation::new(&arguments);
    let outcome = match Cli::try_parse_from(&arguments) {
        Ok(cli) => run_on_pool(cli.command, &invocation),
        Err(error) => match invocation.advice_without_command().filter(|_| error.use_stderr()) {
            Some(advice) => Err(advice),
            None => {
                _ = error.print();
                Ok(if error.use_stderr() { Exit::Fatal } else { Exit::Clean })
            }
        },
    };
    outcome.unwrap_or_else(|fatal| {
        output::print_fatal(&fatal);
        Exit::Fatal
    })
}

fn run_on_pool(command: Command, invocation: &Invocation) -> Result<Exit, Fatal> {
    silence_panics();
    let pool = rayon::ThreadPoolBuilder::new().stack_size(STACK_BYTES).build();
    let pool = pool.map_err(|error| {
        Fatal(format!("cannot start threads: {error}\nSet RAYON_NUM_THREADS to use fewer."))
    })?;
    pool.install(|| {
        panic::catch_unwind(AssertUnwindSafe(|| dispatch(command, invocation))).unwrap_or_else(|payload| {
            Err(Fatal(format!(
                "stubgen failed: {}\nThis is a bug in stubgen. Please report it.",
                describe_panic(&*payload)
            )))
        })
    })
}

fn dispatch(command: Command, invocation: &Invocation) -> Result<Exit, Fatal> {
    let job = |args: &CheckArgs, fix: Option<&WriteArgs>, is_staged| {
        check::Job { args, fix, is_staged, invocation, cwd: &working_directory()? }.run()
    };
    let workspace = Workspace::for_one_run(Arc::new(Disk));
    match command {
        Command::Check { staged, check } => job(&check, None, staged),
        Command::Fix(args) => job(&args.check, Some(&args.write), false),
        Command::Coverage(args) => coverage::run(&args, &workspace, &working_directory()?),
        Command::Print { file, verbose, settings } => {
            query::print(file, verbose, &workspace, settings.locator(&working_directory()?)?)
        }
        Command::Inspect { name, settings } => {
            query::inspect(&name, &workspace, settings.locator(&working_directory()?)?)
        }
        Command::Init => init::run(&workspace, invocation.program(), &working_directory()?),
        Command::Explain { code } => explain::run(code.as_deref()),
        Command::Schema => output::print_verbatim(format!("{:#}\n", crate::config::schema()).as_bytes()),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Cli::command(), invocation.program(), &mut script);
            output::print_verbatim(&script)
        }
    }
}

fn working_directory() -> Result<Utf8PathBuf, Fatal> {
    paths::canonical(".".into())
        .map_err(|error| Fatal(format!("cannot use the working directory: {}", paths::reason(&error))))
}
