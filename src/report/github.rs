//! `--output-format github`: annotations, the full report and a job summary.
//!
//! Invariant: users' text reaches the log only escaped inside an annotation, or while commands are stopped.

use std::borrow::Cow;
use std::fs::File;
use std::hash::{BuildHasher, RandomState};
use std::io::{self, Write};

use camino::{Utf8Path, Utf8PathBuf};

use super::{Format, Located, Report, printable, summary, text};
use crate::diagnostics::Level;
use crate::paths;

/// GitHub keeps 50 for a job, and cuts a message at 4,096 characters.
const MAX_ANNOTATIONS_PER_LEVEL: usize = 50;
const MAX_MESSAGE_BYTES: usize = 4000;
/// GitHub drops a step's summary whole once it passes 1 MiB, and several runs may share a step.
const MAX_SUMMARY_BYTES: usize = 60_000;
const MAX_STEP_SUMMARY_BYTES: u64 = 900_000;

pub(crate) fn is_github_actions() -> bool {
    std::env::var_os("GITHUB_ACTIONS").is_some_and(|value| !value.is_empty() && value != "false")
}

/// `text`, made harmless if a runner is reading and would find a command in it.
pub(crate) fn shielded(text: &str) -> Cow<'_, str> {
    let has_command = || {
        let plain = anstream::adapter::strip_str(text).to_string();
        plain.contains("##[") || plain.lines().any(|line| line.trim_start().starts_with("::"))
    };
    if is_github_actions() && has_command() { with_commands_stopped(text).into() } else { text.into() }
}

fn with_commands_stopped(text: &str) -> String {
    let random = || getrandom::u64().unwrap_or_else(|_| RandomState::new().hash_one(text.len()));
    let token = format!("{:016x}{:016x}", random(), random());
    format!("::stop-commands::{token}\n{text}::{token}::\n")
}

pub(super) fn write(report: &Report<'_>, out: &mut dyn Write) -> io::Result<()> {
    let full = text::render(report, Format::Full);
    if !report.is_ok || !report.diagnostics.is_empty() {
        add_to_job_summary(&job_summary(report, &full));
    }
    let workspace = std::env::var("GITHUB_WORKSPACE").ok().filter(|path| !path.is_empty());
    let workspace: Utf8PathBuf = paths::real(&paths::absolute(report.cwd, workspace.unwrap_or_default()));
    for (level, command) in [(Level::Error, "error"), (Level::Warning, "warning"), (Level::Info, "notice")] {
        let of_level = report
            .diagnostics
            .iter()
            .filter(|located| located.diagnostic.level == level && report.shows(level));
        for located in of_level.take(MAX_ANNOTATIONS_PER_LEVEL) {
            writeln!(out, "{}", annotation(command, located, &workspace))?;
        }
    }
    out.write_all(with_commands_stopped(&full).as_bytes())
}

/// GitHub reads an annotation's path from the top of the repository, which a job may check out below its workspace.
fn repository_of<'a>(path: &'a Utf8Path, workspace: &'a Utf8Path) -> &'a Utf8Path {
    // A submodule's `.git` is a file, and its paths start at the repository that holds it.
    let mut within = path.ancestors().take_while(|folder| folder.starts_with(workspace));
    let clone = within.clone().find(|folder| folder.join(".git").is_dir());
    clone.or_else(|| within.find(|folder| folder.join(".git").exists())).unwrap_or(workspace)
}

fn annotation(command: &str, located: &Located, workspace: &Utf8Path) -> String {
    let diagnostic = &located.diagnostic;
    let file = escape_property(&paths::shown(&diagnostic.path, repository_of(&diagnostic.path, workspace)));
    let place = match located.span {
        Some((start, end)) if start.line == end.line => {
            format!(",line={0},endLine={0},col={1},endColumn={2}", start.line, start.column, end.column)
        }
        Some((start, end)) => format!(",line={},endLine={}", start.line, end.line),
        None => String::new(),
    };
    // The log shows an annotation without its properties, so the message names the place too.
    let message = format!("{}: {}\n{}", located.place(), located.headline(), diagnostic.remedy);
    let message = escape_data(&message[..message.floor_char_boundary(MAX_MESSAGE_BYTES)]);
    format!("::{command} file={file}{place},title=stubgen ({})::{message}", diagnostic.code.name)
}

pub(super) fn escape_data(text: &str) -> String {
    printable(&text.replace('%', "%25").replace('\r', "%0D").replace('\n', "%0A")).into_owned()
}

fn escape_property(text: &str) -> String {
    escape_data(text).replace(':', "%3A").replace(',', "%2C")
}

/// All of it is an indented code block, in which no text is Markdown or HTML.
fn job_summary(report: &Report<'_>, full: &str) -> String {
    let block = |line: &str| format!("    {}\n", printable(line));
    let mut markdown = format!("### stubgen {}\n\n", if report.is_ok { "passed" } else { "failed" });
    for line in anstream::adapter::strip_str(full).to_string().lines().map(block) {
        if markdown.len() + line.len() > MAX_SUMMARY_BYTES {
            markdown.push_str("\nThe log has the rest.\n\n");
            markdown.extend(summary::summary(report).iter().map(|line| block(line)));
            break;
        }
        markdown.push_str(&line);
    }
    markdown + "\n"
}

/// Markdown lets a backslash make any punctuation plain.
pub(super) fn escape_markdown(text: &str) -> String {
    let escape = |c: char| (c.is_ascii_punctuation() && c != '.').then_some('\\').into_iter().chain([c]);
    printable(text).chars().flat_map(escape).collect()
}

pub(super) fn add_to_job_summary(markdown: &str) {
    if let Some(path) = std::env::var_os("GITHUB_STEP_SUMMARY") {
        // The log has the same report, so a summary that cannot be written is no loss.
        _ = append_summary(path.as_ref(), markdown);
    }
}

fn append_summary(path: &std::path::Path, markdown: &str) -> io::Result<()> {
    let mut file = File::options().create(true).append(true).open(path)?;
    if file.metadata()?.len() > MAX_STEP_SUMMARY_BYTES { Ok(()) } else { file.write_all(markdown.as_bytes()) }
}
