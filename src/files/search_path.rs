//! Finds other people's modules on the `search-path`, in the order of PEP 561.

use std::sync::Arc;

use camino::{Utf8Path, Utf8PathBuf};
use ruff_python_ast::{Expr, Stmt};

use super::read_text;
use crate::model::{ModuleName, parse_module};
use crate::paths;
use crate::system::{Disk, System};

pub(crate) struct SearchPath(Vec<Folder>);

struct Folder {
    system: Arc<dyn System>,
    path: Utf8PathBuf,
    /// An editable install may put just one package of a folder on the path.
    only: Option<String>,
}

impl SearchPath {
    /// Each folder is followed by those that its `.pth` files add, as in Python.
    pub(crate) fn new(system: &Arc<dyn System>, folders: &[Utf8PathBuf]) -> Self {
        let folder = |path: Utf8PathBuf, only| {
            // An environment is not in the index.
            let system = if system.is_tracked(&path) { system.clone() } else { Arc::new(Disk) };
            Folder { system, path, only }
        };
        let mut all = Vec::new();
        for site in folders.iter().map(|path| folder(path.clone(), None)) {
            let added = site.added();
            all.push(site);
            all.extend(added.into_iter().map(|(path, only)| folder(path, only)));
        }
        Self(all)
    }

    /// The file that a type checker would read for `name`, and its text.
    pub(crate) fn read(&self, name: &ModuleName) -> Option<(Utf8PathBuf, String)> {
        let (folder, path) = self.find(name)?;
        let text = read_text(&*folder.system, &path)?;
        Some((path, text))
    }

    fn find(&self, name: &ModuleName) -> Option<(&Folder, Utf8PathBuf)> {
        if !name.is_importable() {
            return None;
        }
        let below: Utf8PathBuf = name.as_str().split('.').skip(1).collect();
        let mut folders = self.0.iter().filter(|it| it.only.as_ref().is_none_or(|only| only == name.root()));
        for folder in folders.clone() {
            let system = &*folder.system;
            let package = folder.path.join(format!("{}-stubs", name.root()));
            let module = join(&package, &below);
            if let Some(file) = folder.file_of(&module, &["pyi"]) {
                return Some((folder, file));
            }
            // A complete stub package hides the real one. A namespace level is shared, so never complete.
            let mut levels = module.ancestors().take_while(|level| level.starts_with(&package));
            let is_partial = |level: &Utf8Path| {
                read_text(system, &level.join("py.typed"))
                    .is_some_and(|text| text.lines().any(|line| line.trim() == "partial"))
            };
            if levels.clone().any(|level| system.is_file(&level.join("__init__.pyi")))
                && !levels.any(is_partial)
            {
                return None;
            }
        }
        folders.find_map(|folder| {
            let module = join(&folder.path.join(name.root()), &below);
            let mut levels = module.ancestors().take_while(|level| *level != folder.path);
            let file = folder.file_of(&module, &["pyi", "py"])?;
            // A checker takes everything from an untyped package for `Any`.
            let is_typed = file.extension() == Some("pyi")
                || levels.any(|level| folder.system.is_file(&level.join("py.typed")));
            is_typed.then_some((folder, file))
        })
    }
}

impl Folder {
    fn file_of(&self, module: &Utf8Path, extensions: &[&str]) -> Option<Utf8PathBuf> {
        let stems = [module.join("__init__"), module.to_owned()];
        let mut files = stems.iter().flat_map(|stem| extensions.iter().map(|it| stem.with_extension(it)));
        files.find(|file| self.system.is_file(file))
    }

    /// What its `.pth` files add. Their code is never run, but the table of setuptools' finder is read.
    fn added(&self) -> Vec<(Utf8PathBuf, Option<String>)> {
        let text = |name: &str| read_text(&*self.system, &self.path.join(name)).unwrap_or_default();
        let names = self.system.names(&self.path);
        let mut added = Vec::new();
        for (name, _) in names.iter().filter(|(name, _)| name.ends_with(".pth") && !name.starts_with('.')) {
            for line in
                text(name).lines().map(str::trim_end).filter(|it| !it.is_empty() && !it.starts_with('#'))
            {
                match line.strip_prefix("import").filter(|rest| rest.starts_with([' ', '\t'])) {
                    None => added.push((paths::absolute(&self.path, line), None)),
                    Some(rest) => {
                        let finder = rest.split(';').next().unwrap_or(rest).trim();
                        if finder.starts_with("__editable__") && !finder.contains(std::path::is_separator) {
                            added.extend(mapped_packages(&text(&format!("{finder}.py"))));
                        }
                    }
                }
            }
        }
        added
    }
}

/// From `MAPPING = {"name": "path"}`, the folder that holds each package under its own name.
fn mapped_packages(finder: &str) -> Vec<(Utf8PathBuf, Option<String>)> {
    let Ok(parsed) = parse_module(finder) else { return Vec::new() };
    let table = parsed.suite().iter().find_map(|statement| {
        let (target, value) = match statement {
            Stmt::Assign(it) => (it.targets.first()?, &it.value),
            Stmt::AnnAssign(it) => (&*it.target, it.value.as_ref()?),
            _ => return None,
        };
        (target.as_name_expr()?.id == "MAPPING").then(|| value.as_dict_expr())?
    });
    let text = |expr: &Expr| Some(expr.as_string_literal_expr()?.value.to_str().to_owned());
    let entries = table.into_iter().flat_map(|table| &table.items).filter_map(|item| {
        let (name, path) =
            (ModuleName::new(&text(item.key.as_ref()?)?), Utf8PathBuf::from(text(&item.value)?));
        let parts: Utf8PathBuf = name.as_str().split('.').collect();
        let folder = path.ancestors().nth(parts.iter().count()).filter(|_| path.ends_with(&parts))?;
        Some((folder.to_owned(), Some(name.root().to_owned())))
    });
    entries.collect()
}

fn join(package: &Utf8Path, below: &Utf8Path) -> Utf8PathBuf {
    if below == "" { package.to_owned() } else { package.join(below) }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::system::Memory;

    fn finder(files: &[(&str, &str)], folders: &[&str]) -> impl Fn(&str) -> Option<String> + use<> {
        let (memory, root) = (Memory::default(), Utf8Path::new("/env"));
        files.iter().for_each(|(path, text)| memory.write(&root.join(path), text.as_bytes()));
        let folders: Vec<_> = folders.iter().map(|it| root.join(it)).collect();
        let search_path = SearchPath::new(&(Arc::new(memory) as Arc<dyn System>), &folders);
        move |name| Some(paths::shown(&search_path.read(&ModuleName::new(name))?.0, root))
    }

    #[test]
    fn editable_installs_are_followed_without_running_their_code() {
        let files = [
            (
                "site/a.pth",
                "# a comment\n\nimport sys; sys.exit()\n../relative \r\n/env/absolute\n/env/gone\n",
            ),
            ("site/b.pth", "import __editable___b_finder; __editable___b_finder.install()"),
            (
                "site/__editable___b_finder.py",
                "MAPPING: dict[str, str] = {'b': '/env/flat/b', 'ns.c': '/env/flat/ns/c'}",
            ),
            ("site/first.pyi", ""),
            ("relative/first.pyi", ""),
            ("relative/second.pyi", ""),
            ("absolute/third.pyi", ""),
            ("flat/b/__init__.pyi", ""),
            ("flat/ns/c/__init__.pyi", ""),
            ("flat/unmapped.pyi", ""),
        ];
        let found = ["first", "second", "third", "b", "ns.c", "unmapped"].map(finder(&files, &["site"]));
        let expected = "site/first.pyi relative/second.pyi absolute/third.pyi flat/b/__init__.pyi flat/ns/c/__init__.pyi";
        assert_eq!(found.into_iter().flatten().collect::<Vec<_>>().join(" "), expected);
    }

    #[test]
    fn follows_the_order_of_pep_561() {
        let files = "one/full/__init__.py one/full/py.typed one/full/extra.py two/full-stubs/__init__.pyi \
            one/part/__init__.py one/part/py.typed one/part/extra.py one/part-stubs/__init__.pyi one/part-stubs/py.typed \
            one/inline/__init__.py one/inline/py.typed one/inline/both.py one/inline/both.pyi one/untyped/__init__.py \
            one/ns-stubs/a/__init__.pyi two/ns/b/__init__.py two/ns/b/py.typed two/lone.pyi";
        let marker = |file: &str| if file.ends_with("part-stubs/py.typed") { "partial\n" } else { "" };
        let files: Vec<_> = files.split(' ').map(|file| (file, marker(file))).collect();
        let find = finder(&files, &["one", "two"]);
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
            assert_eq!(find(name).as_deref(), expected, "{name}");
        }
    }
}
