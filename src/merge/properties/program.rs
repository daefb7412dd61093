//! Random sources. A program is what a list of steps builds, so an edit is a few more steps.

use std::fmt::Write;

/// Which change to make, and two numbers that say where and how.
pub(super) type Step = (u8, usize, usize);

const HEADER: &str = "import datetime\nimport os.path\nimport sys\nfrom dataclasses import dataclass\n\
    from pathlib import Path\nfrom typing import Any, Callable, Optional, TypeVar, overload\n\
    from fractions import Fraction as Ratio\n_T = TypeVar('_T')\n";
const TYPES: [&str; 10] = [
    "",
    "",
    "int",
    "Path",
    "Optional[str]",
    "Callable[[int], Any]",
    "list[_T]",
    "datetime.date",
    "Ratio",
    "os.PathLike[str]",
];
const GUARDS: [&str; 6] = [
    "",
    "",
    "",
    "if sys.platform == 'win32':",
    "if sys.platform == 'win32':\n    pass\nelse:",
    "if sys.version_info >= (3, 12):",
];

#[derive(Clone, Default)]
pub(super) struct Program {
    declarations: Vec<Declaration>,
    has_all: bool,
    names: usize,
}

#[derive(Clone, Copy, Default, PartialEq)]
enum Kind {
    #[default]
    Function,
    Variable,
    Class,
}

#[derive(Clone, Default)]
struct Declaration {
    name: String,
    kind: Kind,
    guard: usize,
    /// A decorator or the like; what it means depends on the kind.
    flavour: usize,
    annotation: usize,
    /// Each with its type.
    parameters: Vec<(String, usize)>,
    /// Where the `/`, the first default and the `*` stand among the parameters.
    marks: [usize; 3],
    has_variadics: bool,
    members: Vec<Declaration>,
}

impl Program {
    pub(super) fn apply(&mut self, steps: &[Step]) {
        for &(change, place, how) in steps {
            self.names += 1;
            let name = format!("{}n{}", if how % 11 == 0 { "_" } else { "" }, self.names);
            let top = &mut self.declarations;
            let class =
                (0..top.len()).cycle().skip(place).take(top.len()).find(|&it| top[it].kind == Kind::Class);
            let list = match class.filter(|_| place % 3 > 0) {
                Some(class) => &mut top[class].members,
                None => top,
            };
            let (index, kind) = (
                place / 3 % list.len().max(1),
                [Kind::Function, Kind::Function, Kind::Variable, Kind::Class][how % 4],
            );
            match (change % 20, list.get_mut(index)) {
                (0..=4, _) | (_, None) => {
                    let marks = [0, how % 4, 9];
                    list.insert(
                        place / 3 % (list.len() + 1),
                        Declaration { name, kind, marks, annotation: how, ..Declaration::default() },
                    );
                }
                (5..=8, Some(it)) => it.parameters.insert(how % (it.parameters.len() + 1), (name, how / 3)),
                (9, Some(it)) if !it.parameters.is_empty() => {
                    drop(it.parameters.remove(how % it.parameters.len()))
                }
                (9 | 10, Some(it)) => it.annotation = how,
                (11, Some(it)) => it.marks[how % 3] = how / 3 % 4,
                (12 | 13, Some(it)) => it.flavour = how,
                (14, Some(it)) => it.guard = how,
                (15, Some(it)) if how % 2 == 0 => it.name = name,
                (15, Some(it)) => it.kind = kind,
                (16, Some(it)) if how % 2 == 0 => it.has_variadics ^= true,
                (16, Some(it)) => it.parameters.reverse(),
                (17, _) => drop(list.remove(index)),
                (18, _) => list.rotate_left(index),
                _ => self.has_all ^= true,
            }
        }
    }

    pub(super) fn text(&self) -> String {
        let mut text = HEADER.to_owned();
        let is_plain = |it: &&Declaration| GUARDS[it.guard % GUARDS.len()].is_empty();
        if self.has_all {
            let names: Vec<_> = self.declarations.iter().filter(is_plain).map(|it| &it.name).collect();
            writeln!(text, "__all__ = {names:?}").unwrap();
        }
        let classes = self.declarations.iter().filter(is_plain).filter(|it| it.kind == Kind::Class);
        let types: Vec<_> =
            TYPES.iter().map(|it| it.to_string()).chain(classes.map(|it| format!("'{}'", it.name))).collect();
        text + &self.declarations.iter().map(|it| it.text(&types, false)).collect::<String>()
    }
}

fn indented(text: &str) -> String {
    text.lines().map(|line| format!("    {line}\n")).collect()
}

impl Declaration {
    fn text(&self, types: &[String], is_member: bool) -> String {
        let typed = |before: &str, choice: usize| match &*types[choice % types.len()] {
            "" => String::new(),
            name => format!("{before}{name}"),
        };
        let name = &self.name;
        let text = match self.kind {
            Kind::Variable if self.flavour % 2 == 1 => format!("{name}: int\n"),
            Kind::Variable => format!("{name}{} = 1\n", typed(": ", self.annotation)),
            Kind::Class => {
                let (decorator, bases) =
                    [("", ""), ("@dataclass\n", ""), ("", "(Exception)")][self.flavour % 3];
                let members: String = self.members.iter().map(|it| it.text(types, true)).collect();
                format!("{decorator}class {name}{bases}:\n    pass\n{}", indented(&members))
            }
            Kind::Function => {
                let def = |receiver: &str| {
                    let parameters =
                        [receiver.to_owned()].into_iter().filter(|it| is_member && !it.is_empty());
                    let parameters: Vec<_> = parameters.chain(self.parameters(&typed)).collect();
                    format!(
                        "def {name}({}){}: return work()\n",
                        parameters.join(", "),
                        typed(" -> ", self.annotation)
                    )
                };
                let getter =
                    format!("@property\ndef {name}(self){}: return work()\n", typed(" -> ", self.annotation));
                match (self.flavour % 8, is_member) {
                    (1, _) => format!("async {}", def("self")),
                    (2, _) => format!("@overload\n{0}@overload\n{0}{0}", def("self")),
                    (3, true) => format!("@staticmethod\n{}", def("")),
                    (4, true) => format!("@classmethod\n{}", def("cls")),
                    (5, true) => getter,
                    (6, true) => format!("{getter}@{name}.setter\ndef {name}(self, value: int): pass\n"),
                    _ => def("self"),
                }
            }
        };
        match GUARDS[self.guard % GUARDS.len()] {
            "" => text,
            guard => format!("{guard}\n{}", indented(&text)),
        }
    }

    fn parameters(&self, typed: &dyn Fn(&str, usize) -> String) -> Vec<String> {
        let [slash, first_default, star] = self.marks;
        let mut list = Vec::new();
        for (index, (name, annotation)) in self.parameters.iter().enumerate() {
            if index == star {
                list.push(if self.has_variadics { "*args" } else { "*" }.to_owned());
            }
            list.push(format!(
                "{name}{}{}",
                typed(": ", *annotation),
                if index >= first_default { " = None" } else { "" }
            ));
            if index + 1 == slash && slash <= star {
                list.push("/".to_owned());
            }
        }
        list.extend(self.has_variadics.then(|| "**kwargs".to_owned()));
        list
    }
}
