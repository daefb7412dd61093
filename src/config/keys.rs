//! The keys of `stubgen.toml` and `[tool.stubgen]`, each declared once for the reader and for the schema.
//!
//! Invariant: nothing is passed over in silence. A key or value that means nothing is an error with its line.

use camino::Utf8PathBuf;
use clap::ValueEnum;
use toml_edit::{Item, TableLike, Value};

use super::entry::{Entry, choice, entries, name_of, settings};
use super::schema::{self, Shape};
use super::{
    AliasStyle, ExecutionMode, ModuleOptions, Options, Pattern, TomlFile, UnionStyle, parse_line_length,
    parse_target_version,
};
use crate::diagnostics::{Code, Fatal, Level, codes};

/// A key that is read into a `T`.
pub(super) struct Key<T> {
    pub name: &'static str,
    pub about: &'static str,
    pub shape: Shape,
    read: fn(&Entry<'_>, &mut T) -> Result<(), Fatal>,
}

pub(super) static PROJECT_KEYS: &[Key<Options>] = &[
    Key {
        name: "include",
        about: "The files, folders and globs that are judged when no PATH is given.",
        shape: Shape::Strings,
        read: |entry, options| {
            let checked = |text: &str| Pattern::new(entry.base(), text).map(|_| text.to_owned());
            set(&mut options.include, entry.each(checked))
        },
    },
    Key {
        name: "exclude",
        about: "Globs of modules to leave alone.",
        shape: Shape::Strings,
        read: |entry, options| patterns(entry).map(|patterns| options.exclude = patterns),
    },
    Key {
        name: "src",
        about: "The folders where module names start. The first wins a shared name.",
        shape: Shape::Strings,
        read: |entry, options| set(&mut options.src, folders(entry)),
    },
    Key {
        name: "output-dir",
        about: "Keep stubs in this folder by module path, and not beside their sources.",
        shape: Shape::String,
        read: |entry, options| {
            set(&mut options.output_dir, entry.parsed(|text| Options::output_folder(entry.base(), text)))
        },
    },
    Key {
        name: "stub-package",
        about: "Keep the stubs of `pkg` in `pkg-stubs`.",
        shape: Shape::Switch(|_| false),
        read: |entry, options| set(&mut options.stub_package, entry.boolean()),
    },
    Key {
        name: "strict",
        about: "Raise every warning to an error.",
        shape: Shape::Switch(|_| false),
        read: |entry, options| set(&mut options.strict, entry.boolean()),
    },
    Key {
        name: "python",
        about: "The interpreter or virtual environment of runtime mode and of `--package`.",
        shape: Shape::String,
        read: |entry, options| {
            set(&mut options.python, entry.string().map(|text| Options::interpreter(entry.base(), text)))
        },
    },
    Key {
        name: "doc-dir",
        about: "A folder of .rst files with the signatures of compiled functions.",
        shape: Shape::String,
        read: |entry, options| {
            set(&mut options.doc_dir, entry.parsed(|text| Options::folder(entry.base(), text)))
        },
    },
    Key {
        name: "search-path",
        about: "Folders of other packages to resolve names in, such as site-packages.",
        shape: Shape::Strings,
        read: |entry, options| set(&mut options.search_path, folders(entry)),
    },
    Key {
        name: "overrides",
        about: "Settings for some modules. Later tables beat earlier ones.",
        shape: Shape::Overrides,
        read: |entry, options| read_overrides(entry).map(|overrides| options.overrides = overrides),
    },
];

/// Those that an override may set too.
pub(super) static MODULE_KEYS: &[Key<ModuleOptions>] = &[
    Key {
        name: "create-stubs",
        about: "Ask for a stub for each module. With `false`, only the stubs that exist are judged.",
        shape: Shape::Switch(|it| it.create_stubs),
        read: |entry, options| set(&mut options.create_stubs, entry.boolean()),
    },
    Key {
        name: "cython",
        about: "Read .pyx files as sources, with their .pxd files and includes.",
        shape: Shape::Switch(|it| it.cython),
        read: |entry, options| set(&mut options.cython, entry.boolean()),
    },
    Key {
        name: "include-private",
        about: "Include names that start with an underscore.",
        shape: Shape::Switch(|it| it.include_private),
        read: |entry, options| set(&mut options.include_private, entry.boolean()),
    },
    Key {
        name: "include-docstrings",
        about: "Copy docstrings into stubs.",
        shape: Shape::Switch(|it| it.include_docstrings),
        read: |entry, options| set(&mut options.include_docstrings, entry.boolean()),
    },
    Key {
        name: "respect-all",
        about: "Let `__all__` decide what is public.",
        shape: Shape::Switch(|it| it.respect_all),
        read: |entry, options| set(&mut options.respect_all, entry.boolean()),
    },
    Key {
        name: "expand-kwargs",
        about: "Spell out the parameters that `*args` and `**kwargs` are forwarded to.",
        shape: Shape::Switch(|it| it.expand_kwargs),
        read: |entry, options| set(&mut options.expand_kwargs, entry.boolean()),
    },
    Key {
        name: "infer-types",
        about: "Take types from docstrings and code. With `false`, only annotations count.",
        shape: Shape::Switch(|it| it.infer_types),
        read: |entry, options| set(&mut options.infer_types, entry.boolean()),
    },
    Key {
        name: "union-style",
        about: "`modern` is `A | B`, and `legacy` is `Union[A, B]`.",
        shape: Shape::Choice(schema::choices::<UnionStyle>, |it| name_of(&it.union_style)),
        read: |entry, options| set(&mut options.union_style, entry.parsed(choice)),
    },
    Key {
        name: "alias-style",
        about: "How old-style type aliases are written. `auto` lets `target-version` choose.",
        shape: Shape::Choice(schema::choices::<AliasStyle>, |it| name_of(&it.alias_style)),
        read: |entry, options| set(&mut options.alias_style, entry.parsed(choice)),
    },
    Key {
        name: "target-version",
        about: "The oldest Python that must read the stubs. By default, the oldest that the project supports.",
        shape: Shape::Version,
        read: |entry, options| set(&mut options.target_minor, entry.number(parse_target_version)),
    },
    Key {
        name: "line-length",
        about: "Where lines wrap. By default, ruff's or black's setting, else 88.",
        shape: Shape::LineLength,
        read: |entry, options| set(&mut options.line_length, entry.number(parse_line_length)),
    },
    Key {
        name: "execution-mode",
        about: "`auto` and `runtime` import modules, which runs their code.",
        shape: Shape::Choice(schema::choices::<ExecutionMode>, |it| name_of(&it.execution_mode)),
        read: |entry, options| set(&mut options.execution_mode, entry.parsed(choice)),
    },
    Key {
        name: "type-map",
        about: "A docstring's word or phrase, and the dotted type that it means. `np.*` maps a prefix.",
        shape: Shape::TypeMap,
        read: read_type_map,
    },
    Key {
        name: "levels",
        about: "The level of a WARNING or INFO code.",
        shape: Shape::Levels,
        read: read_levels,
    },
];

#[derive(Clone, Copy, ValueEnum)]
pub(super) enum ChosenLevel {
    Ignore,
    Warning,
    Error,
}

/// The codes that `levels` takes.
pub(super) fn adjustable_codes() -> impl Iterator<Item = &'static Code> {
    codes::all().filter(|code| code.level < Level::Error)
}

pub(super) fn read(file: &TomlFile, table: &Item) -> Result<Options, Fatal> {
    let mut options = Options::default();
    for (name, entry) in settings(file, Entry::whole(file, table).table()?)? {
        match PROJECT_KEYS.iter().find(|key| key.name == name) {
            Some(key) => (key.read)(&entry, &mut options)?,
            None => {
                read_module_key(&name, &entry, &mut options.module, PROJECT_KEYS.iter().map(|key| key.name))?
            }
        }
    }
    Ok(options)
}

fn read_module_key(
    name: &str,
    entry: &Entry<'_>,
    options: &mut ModuleOptions,
    other_names: impl IntoIterator<Item = &'static str>,
) -> Result<(), Fatal> {
    match MODULE_KEYS.iter().find(|key| key.name == name) {
        Some(key) => (key.read)(entry, options),
        None => Err(entry.unknown("key", MODULE_KEYS.iter().map(|key| key.name).chain(other_names))),
    }
}

fn set<T>(slot: &mut Option<T>, value: Result<T, Fatal>) -> Result<(), Fatal> {
    *slot = Some(value?);
    Ok(())
}

fn patterns(entry: &Entry<'_>) -> Result<Vec<Pattern>, Fatal> {
    entry.each(|text| Pattern::new(entry.base(), text))
}

fn folders(entry: &Entry<'_>) -> Result<Vec<Utf8PathBuf>, Fatal> {
    entry.each(|text| Options::folder(entry.base(), text))
}

fn read_overrides(list: &Entry<'_>) -> Result<Vec<(Vec<Pattern>, ModuleOptions)>, Fatal> {
    let tables: Option<Vec<(&dyn TableLike, _)>> = match list.item {
        Item::ArrayOfTables(tables) => Some(tables.iter().map(|table| (table as _, table.span())).collect()),
        Item::Value(Value::Array(values)) => {
            values.iter().map(|value| Some((value.as_inline_table()? as _, value.span()))).collect()
        }
        _ => None,
    };
    let mut overrides = Vec::new();
    for (table, span) in
        tables.ok_or_else(|| list.expected("a list of tables, each under `[[double brackets]]`"))?
    {
        let (mut files, mut options) = (None, ModuleOptions::default());
        for (key, entry) in settings(list.file, table)? {
            if key == "files" {
                files = Some(patterns(&entry)?);
            } else if PROJECT_KEYS.iter().any(|it| it.name == key) {
                return Err(entry.key_error(format!(
                    "`{key}` holds for the whole project, so an override cannot set it"
                )));
            } else {
                read_module_key(&key, &entry, &mut options, ["files"])?;
            }
        }
        let files =
            files.ok_or_else(|| list.file.error(span, "this override needs `files`, a list of globs"))?;
        overrides.push((files, options));
    }
    Ok(overrides)
}

fn read_type_map(entry: &Entry<'_>, options: &mut ModuleOptions) -> Result<(), Fatal> {
    for word in entries(entry.file, entry.table()?) {
        if word.item.is_table_like() {
            return Err(
                word.key_error("a word with a dot in it needs quotes, as in `\"np.*\" = \"numpy.*\"`".into())
            );
        }
        let check = |text: &str| {
            if text.trim().is_empty() { Err("it is empty".into()) } else { Ok(text.into()) }
        };
        options.type_map.insert(word.key.to_owned(), word.parsed(check)?);
    }
    Ok(())
}

fn read_levels(entry: &Entry<'_>, options: &mut ModuleOptions) -> Result<(), Fatal> {
    for (name, entry) in settings(entry.file, entry.table()?)? {
        let adjustable = adjustable_codes().map(|code| code.name);
        let code = codes::find(&name).ok_or_else(|| entry.unknown("diagnostic code", adjustable))?;
        if code.level == Level::Error {
            return Err(
                entry.key_error(format!("`{name}` is an error, and only a warning's level can be set"))
            );
        }
        let level = match entry.parsed(choice)? {
            ChosenLevel::Ignore => None,
            ChosenLevel::Warning => Some(Level::Warning),
            ChosenLevel::Error => Some(Level::Error),
        };
        options.levels.insert(code.name, level);
    }
    Ok(())
}
