//! The command line as it was typed, for advice that can be pasted.

use std::ffi::OsString;

use camino::Utf8Path;
use clap::CommandFactory;

use super::args::Cli;
use crate::diagnostics::Fatal;

/// A longer command is more easily found in the shell's history than read in a report.
const MAX_COMMAND_BYTES: usize = 200;

pub(super) struct Invocation {
    is_long_name: bool,
    arguments: Vec<String>,
}

impl Invocation {
    pub(super) fn new(arguments: &[OsString]) -> Self {
        let mut arguments = arguments.iter().map(|argument| argument.to_string_lossy().into_owned());
        let is_long_name =
            arguments.next().is_some_and(|path| Utf8Path::new(&path).file_stem() == Some("stubgen-rs"));
        Self { is_long_name, arguments: arguments.collect() }
    }

    pub(super) fn program(&self) -> &'static str {
        if self.is_long_name { "stubgen-rs" } else { "stubgen" }
    }

    /// The `fix` that goes with this `check` or `fix`, in backticks, less the flags that only serve a hook or a report.
    pub(super) fn fix_command(&self) -> String {
        let mut kept = Vec::new();
        let mut arguments = self.arguments.iter().skip(1).map(String::as_str);
        while let Some(argument) = arguments.next() {
            match argument {
                "--" => kept.extend([argument].into_iter().chain(arguments.by_ref())),
                "--output-format" => _ = arguments.next(),
                "-v" | "--verbose" | "-q" | "--quiet" | "--watch" | "--exit-non-zero-on-fix" => {}
                "--staged" => kept.push("--tracked"),
                _ if argument.starts_with("--output-format=") => {}
                _ => kept.push(argument),
            }
        }
        match joined(kept) {
            arguments if arguments.len() <= MAX_COMMAND_BYTES => {
                format!("`{} fix{arguments}`", self.program())
            }
            _ => format!("`{} fix` with the same arguments", self.program()),
        }
    }

    /// For a call with no command, as mypy's program of the same name takes.
    pub(super) fn advice_without_command(&self) -> Option<Fatal> {
        let is_command = |word: &String| word == "help" || Cli::command().find_subcommand(word).is_some();
        let is_path = |word: &String| word.contains(['/', '\\', '.']) || Utf8Path::new(word).exists();
        let first = self.arguments.first().filter(|first| !is_command(first))?;
        let is_package_flag = |word: &String| ["-p", "-m", "--package", "--module"].contains(&word.as_str());
        // A command after its flags is a slip of another kind, which the usual message covers.
        let has_command =
            self.arguments.iter().any(is_command) && !self.arguments.iter().any(is_package_flag);
        if has_command || !(first.starts_with('-') || is_path(first)) {
            return None;
        }
        let (mut ours, mut words) = (Vec::new(), self.arguments.iter());
        while let Some(word) = words.next() {
            if is_package_flag(word) {
                ours.extend(words.next().into_iter().flat_map(|name| arguments_for_module(name)));
            } else if ["-o", "--output"].contains(&word.as_str()) {
                ours.extend(["-o".to_owned()].into_iter().chain(words.next().cloned()));
            } else if ["--include-private", "--include-docstrings"].contains(&word.as_str())
                || (!word.starts_with('-') && is_path(word))
            {
                ours.push(word.clone());
            }
        }
        if ours.iter().any(|word| word == "--package") && !ours.iter().any(|word| word == "-o") {
            // Where mypy's tool writes.
            ours.extend(["-o", "out"].map(str::to_owned));
        }
        Some(Fatal(format!(
            "this is stubgen-rs, which needs a command; mypy installs a `stubgen` too, which takes none\n\
             For this tool:   {} fix{}\n\
             For mypy's tool: python -c \"from mypy.stubgen import main; main()\"{}",
            self.program(),
            joined(&ours),
            joined(&self.arguments),
        )))
    }
}

/// Its path if it lies here, else it is taken to be installed.
fn arguments_for_module(name: &str) -> Vec<String> {
    let path = name.replace('.', "/");
    let candidates = [format!("src/{path}"), format!("src/{path}.py"), format!("{path}.py"), path];
    match candidates.into_iter().find(|candidate| Utf8Path::new(candidate).exists()) {
        Some(path) => vec![path],
        None => vec!["--package".to_owned(), name.to_owned()],
    }
}

/// Each word after a space, quoted for a shell if it needs that.
pub(super) fn joined(words: impl IntoIterator<Item = impl AsRef<str>>) -> String {
    let is_plain = |c: char| c.is_alphanumeric() || "-_./=:,+@".contains(c) || (cfg!(windows) && c == '\\');
    let quote = |word: &str| match !word.is_empty() && word.chars().all(is_plain) {
        true => format!(" {word}"),
        false => format!(" '{}'", word.replace('\'', r"'\''")),
    };
    words.into_iter().map(|word| quote(word.as_ref())).collect()
}
