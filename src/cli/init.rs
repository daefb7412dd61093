//! `init`: adds `[tool.stubgen]` to `pyproject.toml`.
//!
//! Invariant: nothing that the file already says is changed or moved, and a second run changes nothing.

use camino::Utf8Path;
use toml_edit::{Array, DocumentMut, Item, Table, value};

use super::{Exit, output};
use crate::config::{ConfigChoice, Locator, Options, Settings, TomlFile, import_settings};
use crate::diagnostics::Fatal;
use crate::plan::Change;
use crate::report::printable;
use crate::{files, paths, write};

const NEXT_STEPS: &str = "
Write the stubs with `stubgen fix`, and commit them.

To keep them current, add this to .pre-commit-config.yaml:

  - repo: <URL of the stubgen repository>
    rev: <tag>
    hooks:
      - id: stubgen-fix  # or stubgen-check, which writes nothing

And this step to a GitHub Actions job, after the checkout:

  - uses: <owner>/<stubgen repository>@<tag>
";

pub(super) fn run(cwd: &Utf8Path) -> Result<Exit, Fatal> {
    let mut locator = Locator::new(cwd.to_owned(), Options::default(), ConfigChoice::Nearest);
    let settings = locator.settings_for(cwd)?;
    let root = settings.root.clone();
    let path = root.join("pyproject.toml");
    let pyproject = TomlFile::read(&path, cwd)?;
    let own_file = root.join("stubgen.toml");
    let notes = if own_file.is_file() {
        vec![format!("{} already holds stubgen's settings.", paths::shown(&own_file, cwd))]
    } else if pyproject.as_ref().is_some_and(|file| file.get(&["tool", "stubgen"]).is_some()) {
        vec![format!("{} already has [tool.stubgen].", paths::shown(&path, cwd))]
    } else {
        let mut imported = import_settings(&root, pyproject.as_ref(), cwd)?;
        let mut table = Table::new();
        let included = include(&settings);
        if included.is_empty() {
            imported.notes.push("Found no Python package: name yours in `include`.".to_owned());
        } else {
            table.insert("include", value(included));
        }
        if let Some(stub) = hand_written_stub(&mut locator) {
            table.insert("create-stubs", value(false));
            imported.notes.push(format!(
                "Set `create-stubs = false`, as {} is written by hand: the stubs that exist are judged, and no \
                 others are asked for.",
                paths::shown(&stub, cwd)
            ));
        }
        table.extend(imported.table);
        let text = with_table(pyproject.as_ref(), table)?;
        let change = Change {
            path: paths::real(&path),
            tree: root.clone(),
            after: Some(
                pyproject.as_ref().map_or_else(|| text.clone(), |file| file.restyle(&text)).into_bytes(),
            ),
            before: pyproject.map(|file| file.original.into_bytes()),
            has_hand_written_text: true,
        };
        write::apply(&[&change], &[], cwd)?;
        imported.notes.insert(0, format!("Added [tool.stubgen] to {}.", paths::shown(&path, cwd)));
        imported.notes
    };
    let notes: String = notes.iter().map(|note| format!("{}\n", printable(note))).collect();
    output::print_verbatim(format!("{notes}{NEXT_STEPS}").as_bytes())
}

fn hand_written_stub(locator: &mut Locator) -> Option<camino::Utf8PathBuf> {
    let projects =
        files::discover(locator, &files::Request { paths: &[], index: None, is_forced: false }).ok()?;
    let modules = projects.into_iter().flat_map(|project| project.default_set);
    let mut stubs = modules.filter_map(|module| module.adjacent_stub);
    stubs.find(|stub| files::read_quietly(stub).is_some_and(|text| !crate::merge::has_markers(&text)))
}

fn include(settings: &Settings) -> Array {
    let found = files::default_paths(settings, None);
    let is_source = |path: &&camino::Utf8PathBuf| path.is_dir() || path.extension() == Some("py");
    found.iter().filter(is_source).map(|path| paths::shown(path, &settings.root)).collect()
}

/// The file's text with the table at its end, or inside `tool = { ... }` where it has that.
fn with_table(pyproject: Option<&TomlFile>, table: Table) -> Result<String, Fatal> {
    let tool = pyproject.and_then(|file| Some((file, file.get(&["tool"])?)));
    if let Some((file, _)) = tool.filter(|(_, tool)| tool.is_value() || tool.is_array_of_tables()) {
        let mut document = file.document.clone().into_mut();
        let tools = document.get_mut("tool").and_then(Item::as_inline_table_mut);
        let tools = tools.ok_or_else(|| Fatal("`tool` in pyproject.toml is not a table".to_owned()))?;
        tools.insert("stubgen", table.into_inline_table().into());
        return Ok(document.to_string());
    }
    let mut tools = Table::new();
    tools.set_implicit(true);
    tools.insert("stubgen", Item::Table(table));
    let mut addition = DocumentMut::new();
    addition.insert("tool", Item::Table(tools));
    let old = pyproject.map_or("", |file| file.document.raw());
    let gap = match old {
        _ if old.is_empty() || old.ends_with("\n\n") => "",
        _ if old.ends_with('\n') => "\n",
        _ => "\n\n",
    };
    Ok(format!("{old}{gap}{addition}"))
}
