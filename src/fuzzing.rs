//! What the targets in `fuzz/` run. Each function panics when an invariant fails on its input.

use std::sync::Arc;

use camino::Utf8Path;

use crate::cython::{Library, Origin};
use crate::diagnostics::{Level, codes};
use crate::infer::Knowledge;
use crate::merge::{self, Action, Committed, Options, Request, Source, Stubs};
use crate::model::{self, Expr, Module, ModuleName};
use crate::resolve::{Project, Unit};
use crate::{docstring, generate, introspect};

/// Both ways to read a docstring find the same fields.
pub fn docstring(text: &str) {
    let (whole, brief) = (docstring::parse(text), docstring::parse_for_typing(text));
    let names = |fields: &[docstring::Field]| fields.iter().map(|it| it.name.clone()).collect::<Vec<_>>();
    assert_eq!(names(&whole.parameters), names(&brief.parameters));
    for field in &whole.parameters {
        docstring::described_type(&field.description, true);
    }
    docstring::parse_sig(text);
    docstring::parse_sig_alias(text);
}

/// Every accepted type is a valid annotation.
pub fn type_grammar(text: &str) {
    let mut lookup = |name: &str| {
        let is_class = name.starts_with(char::is_uppercase) || name.contains('.');
        docstring::everyday_word(name).or_else(|| is_class.then(|| Expr::reference("pkg", "Class")))
    };
    if let Ok(found) = docstring::parse_type(text, &mut lookup) {
        let annotation = found.expr.to_string();
        assert!(model::parse_module(&format!("x: {annotation}\n")).is_ok(), "{annotation}");
    }
}

/// Every signature that is read from a docstring or an `.rst` file is a valid `def`.
pub fn signature_lines(text: &str) {
    for definition in introspect::parse_signatures(text) {
        assert!(model::parse_module(&definition).is_ok(), "{definition}");
    }
}

/// `text` is a source, then a line `---`, then its committed stub. The source gives a sound stub,
/// and merging that a second time changes nothing.
pub fn generate_and_merge(text: &str) {
    let text = text.replace('\r', "\n");
    let (source, committed) = text.split_once("\n---\n").unwrap_or((&text, ""));
    let Ok(module) = model::lower(source, ModuleName::new("m"), false, false) else { return };
    settles(module, committed);
}

/// `text` is a `.pyx` file, then its `.pxd` and a file `a.pxi`, each after a line `---`. It is an
/// error at a place in one of them, or gives a sound stub.
pub fn cython(text: &str) {
    let text = text.replace('\r', "\n");
    let files: Vec<_> = ["m.pyx", "m.pxd", "a.pxi"].into_iter().zip(text.split("\n---\n")).collect();
    let text_of = |path: &Utf8Path| files.iter().find(|(name, _)| path == *name).map(|(_, text)| *text);
    let read = |path: &Utf8Path| Ok(text_of(path).map(str::to_owned));
    let (library, name) = (Library::new(&read, Vec::new()), &ModuleName::new("m"));
    let origin = Origin { path: "m.pyx".into(), name, is_package: false, import_root: "".into() };
    library.included_by(&origin);
    match library.lower(&origin) {
        Ok(lowered) => settles(lowered.module, ""),
        Err(fault) => {
            let place = fault.range.unwrap_or_default().to_std_range();
            assert!(text_of(&fault.path).and_then(|it| it.get(place)).is_some(), "{fault:?}");
        }
    }
}

fn settles(module: Module, committed: &str) {
    let unit = Unit { module, path: "m.py".into(), settings: Arc::default(), gets_stub: true };
    let project = Project::new(vec![unit], None, 10);
    let knowledge = &Knowledge::new(&project);
    let Some(Some(fresh)) = generate::generate(&project, &|_| true).pop() else { return };
    for fault in fresh.diagnostics.iter().filter(|it| it.level == Level::Error) {
        assert!(fault.code == &codes::generate::SIG_MISMATCH, "{}", fault.message);
    }
    let (unit, stubs) = (&project.units()[0], &Stubs::default());
    fresh.text(unit).expect("the stub parses");
    let merged = |committed: &str, prune| {
        let source = Source { knowledge, unit, draft: fresh.draft(), wanted: fresh.wanted(), stubs };
        let options = Options { prune, overwrite: false };
        let outcome = merge::merge(&Request {
            stub_path: Utf8Path::new("m.pyi"),
            committed: Some(&Committed::new(committed.to_owned())),
            source: Some(source),
            options,
        });
        let is_refused = outcome.diagnostics.iter().any(|it| it.level == Level::Error);
        (outcome.action, is_refused)
    };
    if merge::without_markers(committed).is_some_and(|text| fresh.is_written_as(text)) {
        assert!(
            matches!(merged(committed, false), (Action::Leave, false)),
            "the shortcut passed a stale stub"
        );
    }
    for prune in [false, true] {
        if let (Action::Write(text), false) = merged(committed, prune) {
            assert!(matches!(merged(&text, prune), (Action::Leave, false)), "{text}");
        }
    }
}
