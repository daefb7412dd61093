//! Finds other people's modules on the `search-path`, in the order of PEP 561.

use camino::{Utf8Path, Utf8PathBuf};

use super::read_quietly;
use crate::model::ModuleName;

/// The file that a type checker would read for `name`.
pub(crate) fn find_on_search_path(folders: &[Utf8PathBuf], name: &ModuleName) -> Option<Utf8PathBuf> {
    if !name.is_importable() {
        return None;
    }
    let below: Utf8PathBuf = name.as_str().split('.').skip(1).collect();
    for folder in folders {
        let package = folder.join(format!("{}-stubs", name.root()));
        let module = join(&package, &below);
        if let Some(file) = file_of(&module, "pyi") {
            return Some(file);
        }
        // A complete stub package hides the real one. A namespace level is shared, so never complete.
        let mut levels = module.ancestors().take_while(|level| level.starts_with(&package));
        let is_partial = |level: &Utf8Path| {
            read_quietly(&level.join("py.typed"))
                .is_some_and(|text| text.lines().any(|line| line.trim() == "partial"))
        };
        if levels.clone().any(|level| level.join("__init__.pyi").is_file()) && !levels.any(is_partial) {
            return None;
        }
    }
    folders.iter().find_map(|folder| {
        let module = join(&folder.join(name.root()), &below);
        let is_typed = || {
            module
                .ancestors()
                .take_while(|level| level != folder)
                .any(|level| level.join("py.typed").is_file())
        };
        let candidates = [(true, "pyi"), (true, "py"), (false, "pyi"), (false, "py")];
        let file = candidates.into_iter().find_map(|(is_package, extension)| {
            let file =
                if is_package { module.join("__init__") } else { module.clone() }.with_extension(extension);
            file.is_file().then_some(file)
        })?;
        // A checker takes everything from an untyped package for `Any`.
        (file.extension() == Some("pyi") || is_typed()).then_some(file)
    })
}

fn join(package: &Utf8Path, below: &Utf8Path) -> Utf8PathBuf {
    if below == "" { package.to_owned() } else { package.join(below) }
}

fn file_of(module: &Utf8Path, extension: &str) -> Option<Utf8PathBuf> {
    [module.join("__init__"), module.to_owned()]
        .into_iter()
        .map(|path| path.with_extension(extension))
        .find(|path| path.is_file())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn follows_the_order_of_pep_561() {
        let temporary = tempfile::tempdir().unwrap();
        let root = Utf8Path::from_path(temporary.path()).unwrap();
        let files = "one/full/__init__.py one/full/py.typed one/full/extra.py two/full-stubs/__init__.pyi \
            one/part/__init__.py one/part/py.typed one/part/extra.py one/part-stubs/__init__.pyi one/part-stubs/py.typed \
            one/inline/__init__.py one/inline/py.typed one/inline/both.py one/inline/both.pyi one/untyped/__init__.py \
            one/ns-stubs/a/__init__.pyi two/ns/b/__init__.py two/ns/b/py.typed two/lone.pyi";
        for file in files.split(' ').map(|file| root.join(file)) {
            std::fs::create_dir_all(file.parent().unwrap()).unwrap();
            std::fs::write(&file, if file.ends_with("part-stubs/py.typed") { "partial\n" } else { "" })
                .unwrap();
        }
        let cases = [
            ("full", Some("two/full-stubs/__init__.pyi")),
            ("full.extra", None),
            ("part", Some("one/part-stubs/__init__.pyi")),
            ("part.extra", Some("one/part/extra.py")),
            ("inline", Some("one/inline/__init__.py")),
            ("inline.both", Some("one/inline/both.pyi")),
            ("untyped", None),
            ("ns.a", Some("one/ns-stubs/a/__init__.pyi")),
            ("ns.b", Some("two/ns/b/__init__.py")),
            ("lone", Some("two/lone.pyi")),
        ];
        for (name, expected) in cases {
            let found = find_on_search_path(&[root.join("one"), root.join("two")], &ModuleName::new(name));
            assert_eq!(found, expected.map(|file| root.join(file)), "{name}");
        }
    }
}
