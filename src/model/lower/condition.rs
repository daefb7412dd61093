//! Reads the test of an `if` as a checker would.

use ruff_python_ast::{self as ast, CmpOp};

use super::{Lowerer, Meaning};
use crate::model::{Condition, Expr, Name};

/// Flags can be built from flags, so a condition could otherwise double at each step.
const MAX_TERMS: usize = 16;

#[derive(Clone)]
pub(super) enum Test {
    Always(bool),
    TypeChecking,
    When(Condition),
    /// Only running the code would tell.
    Unknown,
}

impl Test {
    fn negated(self) -> Self {
        match self {
            Self::Always(value) => Self::Always(!value),
            Self::TypeChecking => Self::Always(false),
            Self::When(condition) => Self::When(condition.negated()),
            Self::Unknown => Self::Unknown,
        }
    }

    fn all(parts: impl Iterator<Item = Self>) -> Self {
        let (mut conditions, mut is_unknown) = (Vec::new(), false);
        for part in parts {
            match part {
                Self::Always(false) => return part,
                Self::Always(true) | Self::TypeChecking => {}
                Self::When(condition) => conditions.push(condition),
                Self::Unknown => is_unknown = true,
            }
        }
        match conditions.len() {
            _ if is_unknown || conditions.iter().map(terms).sum::<usize>() > MAX_TERMS => Self::Unknown,
            0 => Self::Always(true),
            1 => Self::When(conditions.swap_remove(0)),
            _ => Self::When(Condition::All(conditions)),
        }
    }

    fn any(parts: impl Iterator<Item = Self>) -> Self {
        Self::all(parts.map(Self::negated)).negated()
    }
}

fn terms(condition: &Condition) -> usize {
    match condition {
        Condition::All(parts) | Condition::Any(parts) => parts.iter().map(terms).sum(),
        _ => 1,
    }
}

fn small_int(node: &ast::Expr) -> Option<u8> {
    node.as_number_literal_expr()?.value.as_int()?.as_u8()
}

fn at_least(major: u8, minor: u8) -> Test {
    if major == 3 && minor > 0 {
        Test::When(Condition::Version { minor, holds: true })
    } else {
        Test::Always(major <= 3)
    }
}

fn platform(node: &ast::Expr, is_prefix: bool) -> Test {
    match node {
        ast::Expr::StringLiteral(it) => {
            Test::When(Condition::Platform { name: Name::new(it.value.to_str()), is_prefix, holds: true })
        }
        _ => Test::Unknown,
    }
}

/// The test of `sys.platform` that holds where `os.name` or `platform.system()` has this value, or starts with it.
fn system(node: &ast::Expr, is_prefix: bool) -> Test {
    let named = |name, is_prefix| {
        Test::When(Condition::Platform { name: Name::new_static(name), is_prefix, holds: true })
    };
    match node.as_string_literal_expr().map(|it| it.value.to_str()) {
        Some("Win" | "win") if is_prefix => named("win32", false),
        Some("nt" | "Windows" | "windows") => named("win32", false),
        Some("posix") => named("win32", false).negated(),
        Some("Darwin" | "darwin") => named("darwin", false),
        Some("Linux" | "linux") => named("linux", false),
        Some("FreeBSD" | "freebsd") => named("freebsd", true),
        Some("OpenBSD" | "openbsd") => named("openbsd", true),
        Some("java" | "Java" | "ce" | "os2") => Test::Always(false),
        _ => Test::Unknown,
    }
}

/// The value at run time of a flag that checkers know by its spelling.
pub(crate) fn fixed_flag(name: &Expr) -> Option<bool> {
    match Meaning::of_conventional_flag(name.last_name()?)? {
        Meaning::Flag(Test::Always(holds)) => Some(holds),
        _ => Some(false),
    }
}

fn elements(node: &ast::Expr) -> &[ast::Expr] {
    match node {
        ast::Expr::Tuple(it) => &it.elts,
        ast::Expr::List(it) => &it.elts,
        ast::Expr::Set(it) => &it.elts,
        other => std::slice::from_ref(other),
    }
}

/// Which part of `sys.version_info` is compared.
#[derive(Clone, Copy, PartialEq)]
enum VersionPart {
    Whole,
    MajorMinor,
    Major,
    Minor,
}

impl Lowerer<'_> {
    pub(super) fn test(&self, node: &ast::Expr) -> Test {
        match node {
            ast::Expr::BooleanLiteral(it) => Test::Always(it.value),
            ast::Expr::NumberLiteral(_) => {
                small_int(node).map_or(Test::Unknown, |value| Test::Always(value != 0))
            }
            ast::Expr::UnaryOp(it) if it.op.is_not() => self.test(&it.operand).negated(),
            ast::Expr::BoolOp(it) if it.op.is_and() => {
                Test::all(it.values.iter().map(|value| self.test(value)))
            }
            ast::Expr::BoolOp(it) => Test::any(it.values.iter().map(|value| self.test(value))),
            ast::Expr::Compare(it) => {
                let lefts = std::iter::once(&*it.left).chain(&it.comparators);
                Test::all(
                    lefts
                        .zip(&it.ops)
                        .zip(&it.comparators)
                        .map(|((left, op), right)| self.comparison(left, *op, right)),
                )
            }
            ast::Expr::Call(call) => match (&*call.func, &*call.arguments.args) {
                (ast::Expr::Attribute(method), [prefixes])
                    if method.attr.as_str() == "startswith"
                        && matches!(self.meaning(&method.value), Some(Meaning::Platform)) =>
                {
                    Test::any(elements(prefixes).iter().map(|prefix| platform(prefix, true)))
                }
                (ast::Expr::Attribute(method), [prefixes])
                    if method.attr.as_str() == "startswith"
                        && matches!(self.meaning(&method.value), Some(Meaning::System)) =>
                {
                    Test::any(elements(prefixes).iter().map(|prefix| system(prefix, true)))
                }
                _ => Test::Unknown,
            },
            _ => match self.meaning(node) {
                Some(Meaning::Flag(test)) => test,
                _ => Test::Unknown,
            },
        }
    }

    pub(super) fn meaning(&self, node: &ast::Expr) -> Option<Meaning> {
        match node {
            ast::Expr::Name(it) => {
                Meaning::of_conventional_flag(&it.id).or_else(|| self.meanings.get(&it.id).cloned())
            }
            ast::Expr::Attribute(it) => match self.meaning(&it.value) {
                Some(owner) => owner.member(&it.attr),
                None => Meaning::of_conventional_flag(&it.attr),
            },
            ast::Expr::Call(it) if it.arguments.is_empty() => {
                matches!(self.meaning(&it.func)?, Meaning::SystemFunction).then_some(Meaning::System)
            }
            _ => None,
        }
    }

    fn comparison(&self, left: &ast::Expr, op: CmpOp, right: &ast::Expr) -> Test {
        if let (Some(part), CmpOp::In | CmpOp::NotIn) = (left.as_string_literal_expr(), op) {
            let holds = match (self.meaning(right), part.value.to_str()) {
                (Some(Meaning::System), _) => system(left, false),
                // A shorter part, such as "win", is in several platforms' names.
                (Some(Meaning::Platform), "win32" | "darwin" | "linux") => platform(left, false),
                _ => Test::Unknown,
            };
            return if op == CmpOp::In { holds } else { holds.negated() };
        }
        if left.is_literal_expr() || left.is_tuple_expr() {
            let mirrored = match op {
                CmpOp::Lt => CmpOp::Gt,
                CmpOp::LtE => CmpOp::GtE,
                CmpOp::Gt => CmpOp::Lt,
                CmpOp::GtE => CmpOp::LtE,
                CmpOp::Eq | CmpOp::NotEq => op,
                _ => return Test::Unknown,
            };
            return self.oriented_comparison(right, mirrored, left);
        }
        self.oriented_comparison(left, op, right)
    }

    fn oriented_comparison(&self, subject: &ast::Expr, op: CmpOp, value: &ast::Expr) -> Test {
        if matches!(op, CmpOp::NotEq | CmpOp::NotIn | CmpOp::Lt | CmpOp::LtE) {
            return self.oriented_comparison(subject, op.negate(), value).negated();
        }
        if let Some(part) = self.version_part(subject) {
            return version_comparison(part, op, value).unwrap_or(Test::Unknown);
        }
        let is_main = value.as_string_literal_expr().is_some_and(|it| it.value.to_str() == "__main__");
        match (self.meaning(subject), op) {
            (Some(Meaning::Platform), CmpOp::Eq) => platform(value, false),
            (Some(Meaning::Platform), CmpOp::In) if !value.is_literal_expr() => {
                Test::any(elements(value).iter().map(|name| platform(name, false)))
            }
            (Some(Meaning::OsName | Meaning::System), CmpOp::Eq) => system(value, false),
            (Some(Meaning::OsName | Meaning::System), CmpOp::In) if !value.is_literal_expr() => {
                Test::any(elements(value).iter().map(|it| system(it, false)))
            }
            (_, CmpOp::Eq) if is_main && subject.as_name_expr().is_some_and(|it| it.id == "__name__") => {
                Test::Always(false)
            }
            _ => Test::Unknown,
        }
    }

    fn version_part(&self, node: &ast::Expr) -> Option<VersionPart> {
        let is_version = |node| matches!(self.meaning(node), Some(Meaning::VersionInfo));
        match node {
            _ if is_version(node) => Some(VersionPart::Whole),
            ast::Expr::Attribute(it) if is_version(&it.value) => match it.attr.as_str() {
                "major" => Some(VersionPart::Major),
                "minor" => Some(VersionPart::Minor),
                _ => None,
            },
            ast::Expr::Subscript(it) if is_version(&it.value) => match &*it.slice {
                ast::Expr::Slice(slice)
                    if slice.lower.as_deref().is_none_or(|lower| small_int(lower) == Some(0)) =>
                {
                    [VersionPart::Major, VersionPart::MajorMinor, VersionPart::Whole]
                        .get(usize::from(small_int(slice.upper.as_ref()?)?.checked_sub(1)?))
                        .copied()
                }
                index => {
                    [VersionPart::Major, VersionPart::Minor].get(usize::from(small_int(index)?)).copied()
                }
            },
            _ => None,
        }
    }
}

/// A patch level is dropped, since checkers cannot compare one: the newest patch is assumed.
fn version_comparison(part: VersionPart, op: CmpOp, value: &ast::Expr) -> Option<Test> {
    let numbers = elements(value);
    let first = small_int(numbers.first()?)?;
    let (this, next) = match (part, numbers.get(1)) {
        (VersionPart::Minor, _) => ((3, first), (3, first.checked_add(1)?)),
        (_, Some(minor)) => ((first, small_int(minor)?), (first, small_int(minor)?.checked_add(1)?)),
        (_, None) => ((first, 0), (first.checked_add(1)?, 0)),
    };
    // A longer tuple is greater than its own prefix.
    let is_prefix = part == VersionPart::Whole || (part == VersionPart::MajorMinor && numbers.len() == 1);
    Some(match op {
        CmpOp::GtE => at_least(this.0, this.1),
        CmpOp::Gt if is_prefix => at_least(this.0, this.1),
        CmpOp::Gt => at_least(next.0, next.1),
        CmpOp::Eq if !is_prefix => {
            Test::all([at_least(this.0, this.1), at_least(next.0, next.1).negated()].into_iter())
        }
        _ => return None,
    })
}

impl Meaning {
    pub(super) fn of_module(name: &str) -> Option<Self> {
        match name {
            "sys" => Some(Self::Sys),
            "os" => Some(Self::Os),
            "platform" => Some(Self::PlatformModule),
            _ => None,
        }
    }

    pub(super) fn member(&self, name: &str) -> Option<Self> {
        match (self, name) {
            (Self::Sys, "version_info") => Some(Self::VersionInfo),
            (Self::Sys, "platform") => Some(Self::Platform),
            (Self::Os, "name") => Some(Self::OsName),
            (Self::PlatformModule, "system") | (Self::System, "lower") => Some(Self::SystemFunction),
            _ => None,
        }
    }

    /// Names that checkers know by their spelling, wherever they come from.
    pub(super) fn of_conventional_flag(name: &str) -> Option<Self> {
        match name {
            "TYPE_CHECKING" | "MYPY" => Some(Self::Flag(Test::TypeChecking)),
            "PY2" => Some(Self::Flag(Test::Always(false))),
            "PY3" => Some(Self::Flag(Test::Always(true))),
            _ => None,
        }
    }
}
