//! What a module declares at the level of C: all that a `cimport` can ask of it.

use std::sync::Arc;

use camino::Utf8PathBuf;
use rustc_hash::{FxHashMap, FxHashSet};

use super::declarators::CType;
use super::headers::Cimport;
use super::lexer::Kind;
use super::outline::{self, Definition, Form, Item, Visibility};
use super::tokens::Tokens;
use super::tree::Statement;
use crate::model::ModuleName;

pub(super) struct Table {
    pub module: ModuleName,
    pub is_package: bool,
    pub folder: Utf8PathBuf,
    /// A `.pxd` with no module beside it has nothing that Python can import.
    pub has_module: bool,
    pub symbols: FxHashMap<String, Arc<Symbol>>,
    /// The names that Python's imports bind. A module may well be cimported too.
    pub imported: FxHashSet<String>,
    /// The modules of its `cimport *`s.
    pub stars: Vec<String>,
}

#[derive(Clone)]
pub(super) enum Symbol {
    Module(String),
    Imported {
        module: String,
        name: String,
    },
    Type(Definition),
    Enum {
        is_visible: bool,
    },
    Class(Layout),
    Function(Signature),
    Variable {
        ty: CType,
        is_visible: bool,
    },
    /// Bound by a `def`, a `class` or an `import`.
    Python,
}

/// An extension type as C has it.
#[derive(Clone, Default)]
pub(super) struct Layout {
    pub base: Option<String>,
    pub fields: FxHashMap<String, Visibility>,
    /// Its `cdef` and `cpdef` methods.
    pub methods: FxHashMap<String, Signature>,
}

#[derive(Clone)]
pub(super) struct Signature {
    pub is_visible: bool,
    pub returns: CType,
    pub parameters: Vec<CType>,
}

impl Signature {
    fn of(function: &outline::Function<'_>) -> Self {
        let parameters = function.header.parameters.iter().filter(|it| it.is_plain());
        Self {
            is_visible: function.is_visible,
            returns: function.header.returns.clone(),
            parameters: parameters.map(|it| it.ty.clone()).collect(),
        }
    }
}

/// Each member of an enum, with the value that it is given.
pub(super) fn enum_members(statement: &Statement) -> Vec<(Tokens<'_>, Option<Tokens<'_>>)> {
    let entries = statement.body.iter().flat_map(|line| line.tokens().split(","));
    entries.filter(|it| it.is_identifier(0)).map(|it| (it.one(0), it.split_once("=").1)).collect()
}

/// The `x` of a bare `x: T`, which in an extension type is a field.
pub(super) fn annotated_field<'a>(item: &Item<'a>) -> Option<&'a str> {
    let tokens = item.statement.tokens();
    let is_bare = matches!(item.form, Form::Python) && tokens.is(1, ":") && tokens.find("=").is_none();
    // Cython itself knows `ClassVar` by its spelling.
    let is_class_variable =
        || tokens.from(2).before(tokens.from(2).dotted_length()).joined().ends_with("ClassVar");
    (is_bare && tokens.is_identifier(0) && !is_class_variable()).then(|| tokens.text(0))
}

impl Table {
    pub(super) fn add(&mut self, items: &[Item<'_>]) {
        for item in items {
            match &item.form {
                Form::Compound(inner) => self.add(inner),
                Form::Cimports(imports) => imports.iter().for_each(|it| self.add_cimport(it)),
                Form::Type(name, definition) => self.insert(name, Symbol::Type(definition.clone())),
                Form::Variables(_, variables) => {
                    for it in variables {
                        self.insert(
                            it.name.text(0),
                            Symbol::Variable { ty: it.ty.clone(), is_visible: false },
                        );
                    }
                }
                &Form::Enum { name, is_visible, .. } => {
                    let ty = if is_visible && !name.is_empty() { name.text(0) } else { "int" };
                    for (member, _) in enum_members(item.statement) {
                        let is_visible = is_visible && name.is_empty();
                        let symbol = Arc::new(Symbol::Variable { ty: CType::named(ty), is_visible });
                        self.symbols.entry(member.joined()).or_insert(symbol);
                    }
                    self.insert(name.text(0), Symbol::Enum { is_visible });
                }
                Form::Function(function) if function.is_c => {
                    self.insert(function.header.name.text(0), Symbol::Function(Signature::of(function)));
                }
                Form::Function(function) => self.add_python(function.header.name),
                Form::Class(class) => self.add_class(class),
                Form::Python => self.add_imports(item.statement.tokens()),
                Form::Property(_) => {}
            }
        }
    }

    fn insert(&mut self, name: &str, symbol: Symbol) {
        self.symbols.insert(name.to_owned(), Arc::new(symbol));
    }

    /// In a `.py` file, a definition may be the body of what the `.pxd` declares.
    fn add_python(&mut self, name: Tokens<'_>) {
        if !name.file.is_python || !self.symbols.contains_key(name.text(0)) {
            self.insert(name.text(0), Symbol::Python);
        }
    }

    fn add_imports(&mut self, tokens: Tokens<'_>) {
        let Some(keyword) =
            matches!(tokens.text(0), "import" | "from").then(|| tokens.find("import")).flatten()
        else {
            return;
        };
        let list = tokens.from(keyword + 1);
        for entry in if list.has_kind(0, Kind::Open) { list.inside(0) } else { list }.split(",") {
            let local = entry.split_once("as").1.unwrap_or(entry).text(0);
            self.imported.insert(local.to_owned());
            self.symbols.entry(local.to_owned()).or_insert_with(|| Arc::new(Symbol::Python));
        }
    }

    fn add_cimport(&mut self, import: &Cimport) {
        let Some(module) = self.absolute(&import.module) else { return };
        match import.name.clone() {
            Some(name) if name == "*" => self.stars.push(module),
            Some(name) => self.insert(&import.local, Symbol::Imported { module, name }),
            None => self.insert(&import.local, Symbol::Module(module)),
        }
    }

    fn absolute(&self, written: &str) -> Option<String> {
        let below = written.trim_start_matches('.');
        if below.len() == written.len() {
            return Some(written.to_owned());
        }
        let mut package = self.module.clone();
        for _ in usize::from(self.is_package)..written.len() - below.len() {
            package = package.parent()?;
        }
        Some(if below.is_empty() { package } else { package.child(below) }.to_string())
    }

    fn add_class(&mut self, class: &outline::Class<'_>) {
        let name = class.name.text(0);
        let mut layout = match self.symbols.get(name).map(|it| &**it) {
            Some(Symbol::Class(declared)) if class.is_extension || class.name.file.is_python => {
                declared.clone()
            }
            _ if class.is_extension => Layout::default(),
            _ => return self.insert(name, Symbol::Python),
        };
        let base = class.arguments.inside(0);
        let base = base.before(base.dotted_length());
        layout.base = layout.base.or((!base.is_empty() && !base.is(0, "object")).then(|| base.joined()));
        layout.add(&class.members);
        self.insert(name, Symbol::Class(layout));
    }
}

impl Layout {
    fn add(&mut self, members: &[Item<'_>]) {
        for member in members {
            match &member.form {
                Form::Compound(inner) => self.add(inner),
                Form::Variables(visibility, variables) => {
                    self.fields.extend(variables.iter().map(|it| (it.name.joined(), *visibility)));
                }
                Form::Function(function) if function.is_c => {
                    self.methods.insert(function.header.name.joined(), Signature::of(function));
                }
                _ if let Some(name) = annotated_field(member) => {
                    self.fields.entry(name.to_owned()).or_default();
                }
                _ => {}
            }
        }
    }
}
