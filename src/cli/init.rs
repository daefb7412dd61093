//! `init`: adds `[tool.stubgen]` to `pyproject.toml`.
//!
//! Invariant: nothing that the file already says is changed or moved, and a second run changes nothing.

use camino::Utf8Path;
use toml_edit::{Array, DocumentMut, Item, Table, value};

use super::{Exit, hiding, output};
use crate::config::{ConfigChoice, Imported, Locator, Options, TomlFile, import_settings};
use crate::diagnostics::Fatal;
use crate::files::Adoption;
use crate::plan::{Change, Workspace};
use crate::report::{printable, shielded};
use crate::{files, paths, write};

const HOOKS: &str = "
To keep them current, add this to .pre-commit-config.yaml:

  - repo: <URL of the stubgen repository>
    rev: <tag>  # run `fix` with each change of this, as stubs may improve
    hooks:
      - id: stubgen-fix  # or stubgen-check, which writes nothing

Those hooks compile stubgen. With `-system` after the id, they run the installed one.

Add this step to a GitHub Actions job, after the checkout:

  - uses: <owner>/<stubgen repository>@<tag>
";

pub(super) fn run(workspace: &Workspace, program: &str, cwd: &Utf8Path) -> Result<Exit, Fatal> {
    let system = &**workspace.system();
    let locator = || Locator::new(cwd.to_owned(), Options::default(), ConfigChoice::Nearest);
    let root = locator().settings_for(cwd)?.root.clone();
    let (path, own_file) = (root.join("pyproject.toml"), root.join("stubgen.toml"));
    let pyproject = TomlFile::load(system, &path, cwd)?;
    let notes = if system.is_file(&own_file) {
        vec![format!("{} already holds stubgen's settings.", paths::shown(&own_file, cwd))]
    } else if pyproject.as_ref().is_some_and(|file| file.get(&["tool", "stubgen"]).is_some()) {
        vec![format!("{} already has [tool.stubgen].", paths::shown(&path, cwd))]
    } else {
        let imported = import_settings(system, &root, pyproject.as_ref(), cwd)?;
        let Imported { table, notes } = settings(files::adoption(&mut locator())?, imported, &root, cwd);
        add_table(&path, pyproject, table, cwd)?;
        [format!("Added [tool.stubgen] to {}.", paths::shown(&path, cwd))].into_iter().chain(notes).collect()
    };
    let mut text: String = notes.iter().map(|note| format!("{}\n", printable(note))).collect();

    // What follows depends on the settings as they now are. A project that cannot be read yet gets the usual advice.
    let mut locator = locator();
    let projects = workspace.discover(&mut locator, &[]).unwrap_or_default();
    text += &match locator.settings_for(cwd).is_ok_and(|it| !it.general.module.create_stubs) {
        true => format!(
            "\nSee where the stubs have drifted with `{program} check`, and mend that with `{program} fix`.\n"
        ),
        false => format!("\nWrite the stubs with `{program} fix`, and commit them.\n"),
    };
    text += HOOKS;
    text.extend(hiding::warning(&projects, system, cwd).map(|warning| format!("\n{warning}")));
    output::print_verbatim(shielded(&text).as_bytes())
}

/// The keys that the project's files call for, with a note on each, and then those that were imported.
fn settings(found: Adoption, imported: Imported, root: &Utf8Path, cwd: &Utf8Path) -> Imported {
    let (mut table, mut notes) = (Table::new(), Vec::new());
    if found.include.is_empty() {
        notes.push("Found no Python package: name yours in `include`.".to_owned());
    } else {
        table.insert("include", value(Array::from_iter(found.include)));
    }
    let mut set = |key: &str, item: Item, cause: &Utf8Path, why: &str| {
        if !imported.table.contains_key(key) {
            notes.push(format!("Set `{key} = {item}`, as {} {why}.", paths::shown(cause, cwd)));
            table.insert(key, item);
        }
    };
    if let Some(folder) = &found.output_dir {
        set("output-dir", value(paths::shown(folder, root)), folder, "holds the stubs");
    }
    if let Some(folder) = &found.stub_package {
        set("stub-package", value(true), folder, "holds the stubs");
    }
    if let Some(stub) = &found.hand_written_stub {
        let why = "is written by hand: the stubs that exist are judged, and no others are asked for";
        set("create-stubs", value(false), stub, why);
    }
    if let Some(source) = &found.cython_source {
        set("cython", value(true), source, "is Cython");
    }
    table.extend(imported.table);
    notes.extend(imported.notes);
    Imported { table, notes }
}

fn add_table(
    path: &Utf8Path,
    pyproject: Option<TomlFile>,
    table: Table,
    cwd: &Utf8Path,
) -> Result<(), Fatal> {
    let text = with_table(pyproject.as_ref(), table)?;
    let change = Change {
        path: paths::real(path),
        tree: paths::parent(path).to_owned(),
        after: Some(pyproject.as_ref().map_or_else(|| text.clone(), |file| file.restyle(&text)).into_bytes()),
        before: pyproject.map(|file| file.original.into_bytes()),
        has_hand_written_text: true,
    };
    write::apply(&[&change], &[], cwd)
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
