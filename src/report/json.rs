//! `--output-format json`. Its shape is promised: fields may be added, but not changed.

use std::io::{self, Write};

use rayon::prelude::*;
use serde::Serialize;

use super::diff::diff;
use super::{Located, Outcome, Report};
use crate::diagnostics::Level;
use crate::paths;
use crate::plan::{JudgedStub, Status};

#[derive(Serialize)]
struct Document<'a> {
    version: u8,
    command: &'static str,
    ok: bool,
    diagnostics: Vec<DiagnosticEntry<'a>>,
    stubs: Vec<StubEntry<'a>>,
    deleted: Vec<DeletionEntry<'a>>,
    summary: Summary,
}

#[derive(Serialize)]
struct DiagnosticEntry<'a> {
    level: &'static str,
    code: &'static str,
    stage: &'static str,
    file: &'a str,
    line: Option<usize>,
    column: Option<usize>,
    end_line: Option<usize>,
    end_column: Option<usize>,
    symbol: Option<&'a str>,
    message: &'a str,
    remedy: &'a str,
    count: usize,
}

#[derive(Serialize)]
struct StubEntry<'a> {
    file: String,
    source: Option<String>,
    module: &'a str,
    status: &'static str,
    compared: bool,
    written: bool,
    diff: Option<String>,
}

#[derive(Serialize)]
struct DeletionEntry<'a> {
    file: &'a str,
    line: Option<usize>,
    symbol: Option<&'a str>,
    message: &'a str,
}

#[derive(Serialize)]
struct Summary {
    errors: usize,
    warnings: usize,
    files_with_errors: usize,
    created: usize,
    updated: usize,
    removed: usize,
    not_compared: usize,
}

pub(super) fn write(report: &Report<'_>, out: &mut dyn Write) -> io::Result<()> {
    let document = Document {
        version: 1,
        command: if matches!(report.outcome, Outcome::Checked) { "check" } else { "fix" },
        ok: report.is_ok,
        diagnostics: report.diagnostics.iter().map(diagnostic_entry).collect(),
        stubs: report.stubs.par_iter().map(|stub| stub_entry(stub, report)).collect(),
        deleted: report.deleted.iter().map(deletion_entry).collect(),
        summary: Summary {
            errors: report.count(Level::Error),
            warnings: report.count(Level::Warning),
            files_with_errors: report.files_with_errors(),
            created: report.count_written(Status::Missing),
            updated: report.count_written(Status::Stale),
            removed: report.count_written(Status::Orphaned),
            not_compared: report.uncompared().count(),
        },
    };
    write_document(&document, out)
}

pub(super) fn write_document(document: &impl Serialize, out: &mut dyn Write) -> io::Result<()> {
    // The same string to a JSON parser, but no longer a command to GitHub's runner.
    writeln!(out, "{}", serde_json::to_string_pretty(document)?.replace("##[", r"##\u005b"))
}

fn diagnostic_entry(located: &Located) -> DiagnosticEntry<'_> {
    let Located { diagnostic, count, file, span, .. } = located;
    DiagnosticEntry {
        level: diagnostic.level.name(),
        code: diagnostic.code.name,
        stage: diagnostic.code.stage.name(),
        file,
        line: span.map(|(start, _)| start.line),
        column: span.map(|(start, _)| start.column),
        end_line: span.map(|(_, end)| end.line),
        end_column: span.map(|(_, end)| end.column),
        symbol: diagnostic.symbol.as_deref(),
        message: &diagnostic.message,
        remedy: &diagnostic.remedy,
        count: *count,
    }
}

fn deletion_entry(Located { diagnostic, file, span, .. }: &Located) -> DeletionEntry<'_> {
    DeletionEntry {
        file,
        line: span.map(|(start, _)| start.line),
        symbol: diagnostic.symbol.as_deref(),
        message: &diagnostic.message,
    }
}

fn stub_entry<'a>(stub: &'a JudgedStub, report: &Report<'_>) -> StubEntry<'a> {
    StubEntry {
        file: paths::shown(&stub.path, report.cwd),
        source: stub.source.as_ref().map(|source| paths::shown(source, report.cwd)),
        module: stub.module.as_str(),
        status: match stub.status {
            Status::Current => "current",
            Status::Missing => "missing",
            Status::Stale => "stale",
            Status::Orphaned => "orphaned",
        },
        compared: stub.uncompared.is_none(),
        written: report.was_written() && stub.change.is_some(),
        diff: diff(stub, report.cwd),
    }
}
