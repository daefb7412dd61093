//! What `stubgen coverage` found, in each output format.

use std::fmt::Write as _;
use std::io::{self, Write};

use anstyle::{AnsiColor, Style};
use camino::Utf8Path;
use serde_json::{Map, Value, json};

use super::{Format, counted, github, json, printable, shielded};
use crate::coverage::{Author, Blank, ModuleCoverage, Part, Share, Tally};
use crate::paths;

const BAR_CELLS: usize = 20;
/// Without `-v`, so that the table fits a screen.
const MAX_ROWS: usize = 16;
const MAX_SUMMARY_ROWS: usize = 100;
const BOLD: Style = Style::new().bold();

pub(crate) struct CoverageReport<'a> {
    /// The worst first.
    pub modules: &'a [ModuleCoverage],
    pub total: Tally,
    pub fail_under: Option<f64>,
    /// Errors may have kept modules from being counted.
    pub has_errors: bool,
    pub is_verbose: bool,
    pub cwd: &'a Utf8Path,
}

impl CoverageReport<'_> {
    pub(crate) fn is_ok(&self) -> bool {
        !self.has_errors && self.shortfall().is_none()
    }

    pub(crate) fn write(&self, format: Format, out: &mut dyn Write) -> io::Result<()> {
        let text = match format {
            Format::Json => return json::write_document(&self.json(), out),
            Format::Concise => self.blanks(),
            Format::Full | Format::Github if self.is_verbose => self.blanks() + &self.table(usize::MAX),
            Format::Full | Format::Github => self.table(MAX_ROWS),
        };
        if format == Format::Github {
            github::add_to_job_summary(&self.markdown());
            if let Some(shortfall) = self.shortfall() {
                writeln!(out, "::error title=stubgen coverage::{}", github::escape_data(&shortfall))?;
            }
        }
        out.write_all(shielded(&format!("{text}{}\n", self.summary().join("\n"))).as_bytes())
    }

    fn shortfall(&self) -> Option<String> {
        let least = self.fail_under.filter(|least| self.total.all().percent() < *least)?;
        Some(format!("{} is below the {least}% that `--fail-under` asks for.", percent(self.total.all())))
    }

    /// The modules that have anything to count.
    fn rows(&self) -> impl Iterator<Item = &ModuleCoverage> + Clone {
        self.modules.iter().filter(|module| module.tally.all().total > 0)
    }

    fn table(&self, limit: usize) -> String {
        let mut text = String::new();
        for module in self.rows().take(limit) {
            let (share, name) = (module.tally.all(), printable(module.module.as_str()));
            _ = writeln!(text, "{} {:>6} {:>6}  {name}", bar(share), percent(share), share.blanks());
        }
        if let more @ 1.. = self.rows().count().saturating_sub(limit) {
            _ = writeln!(text, "... and {}, which `-v` shows with each blank", counted(more, "more module"));
        }
        match text.is_empty() {
            true => text,
            false => format!("{BOLD}{:BAR_CELLS$}  typed blanks  module{BOLD:#}\n{text}\n", ""),
        }
    }

    fn blanks(&self) -> String {
        let mut text = String::new();
        for Blank { symbol, part, path, position, reason } in self.modules.iter().flat_map(|it| &it.blanks) {
            let what = match part {
                Part::Parameter(name) => format!("parameter `{name}` of `{symbol}`"),
                Part::Return => format!("the return of `{symbol}`"),
                Part::Variable => format!("`{symbol}`"),
            };
            let place = format!("{}:{}:{}", paths::shown(path, self.cwd), position.line, position.column);
            _ = writeln!(text, "{BOLD}{}{BOLD:#}: {}: {reason}", printable(&place), printable(&what));
        }
        if text.is_empty() { text } else { text + "\n" }
    }

    fn summary(&self) -> Vec<String> {
        let (total, all) = (&self.total, self.total.all());
        let stubs = counted(self.modules.len(), "stub");
        let mut lines = if all.total == 0 {
            vec![format!("Found no public parameter, return or variable in {stubs}.")]
        } else {
            let kinds =
                kinds(total).map(|(kind, share)| format!("{} of {} {kind}", share.typed, share.total));
            let authors = Author::ALL.map(|author| format!("{} {}", author.name(), total.by(author)));
            vec![
                format!("{} typed in {stubs}: {}.", percent(all), kinds.join(", ")),
                format!("By origin: {}.", authors.join(", ")),
            ]
        };
        lines.extend(self.has_errors.then(|| "There are errors, so the count may be incomplete.".to_owned()));
        lines.extend(self.shortfall());
        lines
    }

    fn markdown(&self) -> String {
        let mut text = format!("### stubgen coverage: {}\n\n", percent(self.total.all()));
        text.extend(self.summary().iter().map(|line| format!("{line}\n\n")));
        let authors = Author::ALL.map(Author::name).join(" | ");
        _ = writeln!(
            text,
            "| module | typed | blanks | {authors} |\n|---{}|",
            "|--:".repeat(2 + Author::ALL.len())
        );
        for ModuleCoverage { module, tally, .. } in self.rows().take(MAX_SUMMARY_ROWS) {
            let (name, all) = (github::escape_markdown(module.as_str()), tally.all());
            let authors = Author::ALL.map(|author| tally.by(author).to_string()).join(" | ");
            _ = writeln!(text, "| {name} | {} | {} | {authors} |", percent(all), all.blanks());
        }
        if let more @ 1.. = self.rows().count().saturating_sub(MAX_SUMMARY_ROWS) {
            _ = writeln!(text, "\nAnd {}.", counted(more, "more module"));
        }
        text + "\n"
    }

    fn json(&self) -> Value {
        let module = |it: &ModuleCoverage| {
            let mut entry = Map::new();
            entry.insert("module".into(), it.module.as_str().into());
            entry.insert("file".into(), paths::shown(&it.stub, self.cwd).into());
            entry.extend(counts(&it.tally));
            entry.insert("blanks".into(), it.blanks.iter().map(|blank| self.blank_entry(blank)).collect());
            entry
        };
        json!({
            "version": 1,
            "command": "coverage",
            "ok": self.is_ok(),
            "summary": counts(&self.total),
            "modules": self.modules.iter().map(module).collect::<Vec<_>>(),
        })
    }

    fn blank_entry(&self, blank: &Blank) -> Value {
        let (kind, parameter) = match &blank.part {
            Part::Parameter(name) => ("parameter", Some(name.as_str())),
            Part::Return => ("return", None),
            Part::Variable => ("variable", None),
        };
        json!({
            "file": paths::shown(&blank.path, self.cwd),
            "line": blank.position.line,
            "column": blank.position.column,
            "symbol": blank.symbol,
            "kind": kind,
            "parameter": parameter,
            "reason": blank.reason,
        })
    }
}

fn kinds(tally: &Tally) -> [(&'static str, Share); 3] {
    [("parameters", tally.parameters), ("returns", tally.returns), ("variables", tally.variables)]
}

fn counts(tally: &Tally) -> Map<String, Value> {
    let all = tally.all();
    let origins = Author::ALL.map(|author| (author.name().replace(' ', "_"), tally.by(author).into()));
    let totals =
        [("percent", rounded_down(all).into()), ("typed", all.typed.into()), ("total", all.total.into())];
    let kinds =
        kinds(tally).map(|(kind, share)| (kind, json!({ "typed": share.typed, "total": share.total })));
    let all = totals.into_iter().chain(kinds).chain([("origins", Map::from_iter(origins).into())]);
    all.map(|(key, value)| (key.to_owned(), value)).collect()
}

/// To a tenth, so that a figure which is shown never seems to meet a bound that it misses.
fn rounded_down(share: Share) -> f64 {
    (1000 * share.typed).checked_div(share.total).map_or(100.0, |tenths| tenths as f64 / 10.0)
}

fn percent(share: Share) -> String {
    format!("{:.1}%", rounded_down(share))
}

fn bar(share: Share) -> String {
    let filled = (BAR_CELLS * share.typed).checked_div(share.total).unwrap_or(BAR_CELLS);
    let colour = match share.percent() {
        ..50.0 => AnsiColor::Red,
        ..90.0 => AnsiColor::Yellow,
        _ => AnsiColor::Green,
    };
    let (style, rest) = (colour.on_default(), Style::new().dimmed());
    format!("{style}{}{style:#}{rest}{}{rest:#}", "█".repeat(filled), "░".repeat(BAR_CELLS - filled))
}
