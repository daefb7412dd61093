//! Seeded property tests over random sources, source edits and hand edits.

mod hand_edits;
mod program;

use std::sync::Arc;

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use ruff_python_stdlib::builtins::is_python_builtin;

use self::hand_edits::squeezed;
use self::program::{Program, Step};
use super::directive::with_markers;
use super::outline::{Mention, Outline};
use super::request::Outcome;
use super::{Action, Committed, Options, Request, Source, Stubs, merge};
use crate::config::ModuleSettings;
use crate::diagnostics::Level;
use crate::generate::{format, generate};
use crate::infer::Knowledge;
use crate::model::{ModuleName, lower, parse_module};
use crate::resolve::{Project, Unit};

struct Module {
    source: String,
    project: Project,
    fresh: String,
}

impl Module {
    fn new(source: String) -> Self {
        let module = lower(&source, ModuleName::new("m"), false, false).unwrap();
        let unit = Unit { module, path: "m.py".into(), settings: Arc::default(), gets_stub: true };
        let project = Project::new(vec![unit], None, 10);
        let fresh = generate(&project, &|_| true).swap_remove(0).unwrap().text(&project.units()[0]).unwrap();
        Self { source, project, fresh }
    }

    /// A module, and the same after some edits.
    fn pair(steps: &[Step], edits: &[Step]) -> (Self, Self) {
        let mut program = Program::default();
        program.apply(steps);
        let before = Self::new(program.text());
        program.apply(edits);
        (before, Self::new(program.text()))
    }

    fn merge(&self, committed: &str, prune: bool) -> Outcome {
        let (knowledge, unit) = (&Knowledge::new(&self.project), &self.project.units()[0]);
        let source = Source { knowledge, unit, draft: &self.fresh, wanted: &[], stubs: &Stubs::default() };
        let options = Options { prune, overwrite: false };
        merge(&Request {
            stub_path: "m.pyi".into(),
            committed: Some(&Committed::new(committed.to_owned())),
            source: Some(source),
            options,
        })
    }

    /// What `fix` leaves, or `None` when it is refused. Holds it to all that is true of every `fix`.
    fn fix(&self, committed: &str, prune: bool) -> Option<String> {
        let outcome = self.merge(committed, prune);
        let story = format!("source:\n{}\ncommitted:\n{committed}", self.source);
        let refusals = errors(&outcome);
        assert!(
            refusals.iter().all(|it| it.starts_with("gone-from-source") || it.starts_with("stale-stub")),
            "{refusals:?}\n{story}"
        );
        assert!(refusals.is_empty() || !prune, "{refusals:?}\n{story}");
        let text = match outcome.action {
            Action::Write(text) => text,
            _ => committed.to_owned(),
        };
        let story = format!("{story}\nfixed:\n{text}");
        assert_eq!(outcome.mismatches.is_empty(), text == committed, "`check` and `fix` disagree\n{story}");
        if !refusals.is_empty() {
            return None;
        }
        let again = self.merge(&text, false);
        let left: Vec<_> =
            again.mismatches.iter().map(|it| it.message.clone()).chain(errors(&again)).collect();
        assert!(left.is_empty() && matches!(again.action, Action::Leave), "{left:?}\n{story}");
        let was_unbound = unbound_names(committed);
        assert!(
            unbound_names(&text).iter().all(|it| was_unbound.contains(it)),
            "unbound: {:?}\n{story}",
            unbound_names(&text)
        );
        let is_formatted = |text: &str| format(text, &ModuleSettings::default()).as_deref() == Some(text);
        assert!(!is_formatted(committed) || is_formatted(&text), "no longer formatted\n{story}");
        Some(text)
    }
}

fn errors(outcome: &Outcome) -> Vec<String> {
    let all = outcome.diagnostics.iter().filter(|it| it.level == Level::Error);
    all.map(|it| format!("{}: {}", it.code.name, it.message)).collect()
}

fn unbound_names(text: &str) -> Vec<String> {
    let parsed = parse_module(text).unwrap();
    let outline = Outline::new(text, &parsed, None).ok().unwrap();
    let is_bound = |name: &str| {
        is_python_builtin(name, 10, false)
            || outline.imports.iter().any(|it| it.bound == name)
            || outline.items().iter().any(|it| it.name == name)
    };
    let used = outline.references.iter().filter(|it| it.mention != Mention::Listed);
    used.map(|it| it.name().to_owned()).filter(|name| !is_bound(name)).collect()
}

fn steps(most: usize) -> impl Strategy<Value = Vec<Step>> {
    vec((0..60u8, 0..90usize, 0..132usize), 0..most)
}

/// `PROPTEST_CASES` and `PROPTEST_RNG_SEED` ask for a longer or another run.
fn config() -> ProptestConfig {
    let fixed = ProptestConfig {
        cases: 100,
        rng_seed: RngSeed::Fixed(4),
        failure_persistence: None,
        ..ProptestConfig::default()
    };
    proptest::test_runner::contextualize_config(fixed)
}

proptest! {
    #![proptest_config(config())]

    #[test]
    fn an_updated_stub_is_the_same_as_a_new_one(source in steps(40), edits in steps(8)) {
        let (before, after) = Module::pair(&source, &edits);
        let committed = with_markers(&before.fresh);
        let fixed = after.fix(&committed, false).unwrap();
        // Moving a function is no mismatch.
        let sorted = |text: &str| {
            let mut lines: Vec<_> = text.split([',', '\n', '[', ']']).map(str::trim).filter(|it| !it.is_empty() && !it.ends_with(':')).map(str::to_owned).collect();
            lines.sort();
            lines
        };
        let new = with_markers(&after.fresh);
        prop_assert!(fixed == new || (fixed == committed && sorted(&fixed) == sorted(&new)), "{fixed}\n{new}");
    }

    #[test]
    fn hand_written_text_survives_and_fix_settles(source in steps(40), by_hand in steps(8), edits in steps(8)) {
        let (before, after) = Module::pair(&source, &edits);
        let (committed, precious) = hand_edits::apply(&with_markers(&before.fresh), &by_hand);
        let alarms = errors(&before.merge(&committed, false));
        let is_true = |it: &String| it.ends_with("declared by hand as well");
        prop_assert!(alarms.iter().all(is_true), "{alarms:?}\n{}\n{committed}", before.source);
        before.fix(&committed, false);
        match after.fix(&committed, false) {
            Some(fixed) => {
                for text in &precious {
                    prop_assert!(squeezed(&fixed).contains(&squeezed(text)), "lost {text}:\n{committed}\n{fixed}");
                }
            }
            None => drop(after.fix(&committed, true)),
        }
    }

    #[test]
    fn formatting_is_no_mismatch(source in steps(40), line_length in 20..200u16) {
        let (module, _) = Module::pair(&source, &[]);
        let settings = ModuleSettings { line_length, ..ModuleSettings::default() };
        let committed = format(&with_markers(&module.fresh), &settings).unwrap().replace('"', "'");
        prop_assert_eq!(module.fix(&committed, false), Some(committed));
    }

    #[test]
    fn damage_never_makes_an_unsafe_text(source in steps(30), by_hand in steps(4), cuts in vec((0..999usize, 0..12usize), 1..4)) {
        let (module, _) = Module::pair(&source, &[]);
        let (mut committed, _) = hand_edits::apply(&with_markers(&module.fresh), &by_hand);
        let scraps = ["", "\n", ";", "    ", "\\\n", "\u{c}", "# é\n", "(", "<<<<<<< a\n=======\n>>>>>>> b\n", "# stubgen: keep", "; x = 1", "\nif y: pass\n"];
        for (place, scrap) in cuts {
            let ends: Vec<_> = committed.match_indices(['\n', ':', ',']).map(|(at, _)| at + place % 2).collect();
            committed.insert_str(ends.get(place / 2 % ends.len().max(1)).copied().unwrap_or(0), scraps[scrap]);
        }
        let outcome = module.merge(&committed, true);
        prop_assert!(errors(&outcome).iter().all(|it| !it.starts_with("unsafe-merge")), "{:?}\n{committed}", errors(&outcome));
        if let Action::Write(text) = outcome.action {
            prop_assert!(matches!(module.merge(&text, true).action, Action::Leave), "{committed}\n{text}");
        }
    }
}
