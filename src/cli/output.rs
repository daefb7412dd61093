//! The standard streams.
//!
//! Invariant: a reader that stops reading changes neither what is done nor the exit status.

use std::io::{self, BufWriter, IsTerminal, Write};

use anstyle::{AnsiColor, Style};
use camino::Utf8Path;

use super::Exit;
use crate::diagnostics::{Collector, Fatal, Level};
use crate::paths;
use crate::report::{self, Format, printable, shielded};
use crate::system::System;

pub(super) fn print_as(
    format: Format,
    write: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> Result<(), Fatal> {
    if format == Format::Json { print_unstyled(write) } else { print_styled(write) }
}

/// Styles are stripped unless stdout is a terminal that wants them.
fn print_styled(write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<(), Fatal> {
    // Stripping styles cuts the text into many small writes, so there the buffer comes last.
    let choice = anstream::AutoStream::choice(&io::stdout());
    if choice == anstream::ColorChoice::Never {
        let buffered: Box<dyn Write> = Box::new(BufWriter::new(io::stdout()));
        let mut out = anstream::StripStream::new(buffered);
        finish(write(&mut out).and_then(|()| out.flush()))
    } else {
        let mut out = BufWriter::new(anstream::stdout());
        finish(write(&mut out).and_then(|()| out.flush()))
    }
}

/// For output that is data.
fn print_unstyled(write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<(), Fatal> {
    let mut out = BufWriter::new(io::stdout());
    finish(write(&mut out).and_then(|()| out.flush()))
}

/// For a command whose whole job is to print this.
pub(super) fn print_verbatim(bytes: &[u8]) -> Result<Exit, Fatal> {
    print_unstyled(|out| out.write_all(bytes)).map(|()| Exit::Clean)
}

fn finish(result: io::Result<()>) -> Result<(), Fatal> {
    match result {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
            Err(Fatal(format!("cannot write to stdout: {}", paths::reason(&error))))
        }
        _ => Ok(()),
    }
}

/// For commands whose stdout is not a report.
pub(super) fn print_diagnostics(diagnostics: Collector, least: Level, system: &dyn System, cwd: &Utf8Path) {
    let located = report::locate(&diagnostics.finish(least), system, cwd);
    // The answer on stdout matters more than a closed stderr.
    _ = report::write_diagnostics(&located, &mut anstream::stderr());
}

/// A line about the run, and no part of its report.
pub(super) fn print_status(line: &str) {
    let (style, line) = (Style::new().dimmed(), printable(line));
    _ = anstream::stderr().write_all(shielded(&format!("{style}{line}{style:#}\n")).as_bytes());
}

pub(super) fn clear_terminal() {
    if io::stdout().is_terminal() && !console::is_dumb() {
        _ = console::Term::stdout().clear_screen();
    }
}

pub(super) fn print_fatal(Fatal(message): &Fatal) {
    let style = AnsiColor::BrightRed.on_default().bold();
    let lines: Vec<_> = message.lines().map(printable).collect();
    let text = format!("{style}ERROR{style:#}: {}\n", lines.join("\n  "));
    // There is nowhere left to report a failure to.
    _ = anstream::stderr().write_all(shielded(&text).as_bytes());
}
