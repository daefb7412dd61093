//! `sys.version_info` and `sys.platform` branches.

use std::fmt::{self, Display, Formatter};
use std::ops::{BitAnd, BitOr, Not};
use std::sync::Arc;

use super::{Expr, Name};

/// A test in the form that every checker evaluates.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Condition {
    /// `sys.version_info >= (3, minor)`, or `<` when it does not hold.
    Version {
        minor: u8,
        holds: bool,
    },
    /// `sys.platform == name` or `sys.platform.startswith(name)`, or the negation.
    Platform {
        name: Name,
        is_prefix: bool,
        holds: bool,
    },
    All(Vec<Condition>),
    Any(Vec<Condition>),
}

const OLDEST_MINOR: u8 = 6;
const MINORS: u8 = 12;
const PLATFORMS: [&str; 10] =
    ["linux", "darwin", "win32", "cygwin", "freebsd", "openbsd", "sunos5", "aix", "emscripten", "wasi"];

/// A set of (Python version, platform) pairs, so that branches can be compared by meaning.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Environments(u128);

impl Environments {
    pub(crate) const ALL: Self = Self((1 << (MINORS as usize * PLATFORMS.len())) - 1);
    pub(crate) const NONE: Self = Self(0);

    /// Python `3.minor` and later, on any platform.
    pub(crate) fn since(minor: u8) -> Self {
        let skipped = usize::from(minor.saturating_sub(OLDEST_MINOR).min(MINORS)) * PLATFORMS.len();
        Self(Self::ALL.0 >> skipped << skipped)
    }

    fn platforms(test: impl Fn(&str) -> bool) -> Self {
        let row: u128 = (0..).zip(PLATFORMS).filter(|(_, name)| test(name)).map(|(bit, _)| 1 << bit).sum();
        Self((0..usize::from(MINORS)).map(|minor| row << (minor * PLATFORMS.len())).sum())
    }

    pub(crate) fn overlaps(self, other: Self) -> bool {
        self.0 & other.0 != 0
    }

    pub(crate) fn covers(self, other: Self) -> bool {
        self.0 & other.0 == other.0
    }

    /// Orders sets by their first member: the oldest version, and Linux before other platforms.
    pub(crate) fn rank(self) -> u32 {
        self.0.trailing_zeros()
    }
}

impl BitAnd for Environments {
    type Output = Self;
    fn bitand(self, other: Self) -> Self {
        Self(self.0 & other.0)
    }
}

impl BitOr for Environments {
    type Output = Self;
    fn bitor(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }
}

impl Not for Environments {
    type Output = Self;
    fn not(self) -> Self {
        Self(!self.0 & Self::ALL.0)
    }
}

impl Condition {
    pub(crate) fn negated(&self) -> Self {
        match self {
            Self::Version { minor, holds } => Self::Version { minor: *minor, holds: !holds },
            Self::Platform { name, is_prefix, holds } => {
                Self::Platform { name: name.clone(), is_prefix: *is_prefix, holds: !holds }
            }
            Self::All(parts) => Self::Any(parts.iter().map(Self::negated).collect()),
            Self::Any(parts) => Self::All(parts.iter().map(Self::negated).collect()),
        }
    }

    pub(crate) fn environments(&self) -> Environments {
        let either_way = |set: Environments, holds: bool| if holds { set } else { !set };
        match self {
            Self::Version { minor, holds } => either_way(Environments::since(*minor), *holds),
            Self::Platform { name, is_prefix, holds } => {
                let matches = |platform: &str| {
                    platform == name.as_str() || (*is_prefix && platform.starts_with(name.as_str()))
                };
                either_way(Environments::platforms(matches), *holds)
            }
            Self::All(parts) => parts.iter().fold(Environments::ALL, |set, part| set & part.environments()),
            Self::Any(parts) => parts.iter().fold(Environments::NONE, |set, part| set | part.environments()),
        }
    }
}

impl Display for Condition {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let (parts, separator) = match self {
            Self::Version { minor, holds } => {
                return write!(f, "sys.version_info {} (3, {minor})", if *holds { ">=" } else { "<" });
            }
            Self::Platform { name, is_prefix, holds } => {
                let name = Expr::Str(name.clone());
                return match (is_prefix, holds) {
                    (false, true) => write!(f, "sys.platform == {name}"),
                    (false, false) => write!(f, "sys.platform != {name}"),
                    (true, true) => write!(f, "sys.platform.startswith({name})"),
                    (true, false) => write!(f, "not sys.platform.startswith({name})"),
                };
            }
            Self::All(parts) => (parts, " and "),
            Self::Any(parts) => (parts, " or "),
        };
        for (index, part) in parts.iter().enumerate() {
            f.write_str(if index > 0 { separator } else { "" })?;
            match part {
                Self::All(_) | Self::Any(_) => write!(f, "({part})")?,
                _ => part.fmt(f)?,
            }
        }
        Ok(())
    }
}

/// One arm of an `if`/`elif`/`else`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Branch {
    /// The tests of the whole statement.
    pub tests: Arc<[Condition]>,
    /// The index of this arm's test; one past the last for `else`.
    pub arm: usize,
}

/// The branches around a declaration, outermost first.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Guard(Option<Arc<(Vec<Branch>, Environments)>>);

impl Guard {
    pub(crate) fn branches(&self) -> &[Branch] {
        self.0.as_ref().map_or(&[], |inner| &inner.0)
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.0.is_none()
    }

    /// Where the guarded declaration exists.
    pub(crate) fn environments(&self) -> Environments {
        self.0.as_ref().map_or(Environments::ALL, |inner| inner.1)
    }

    /// Whether both can hold at once.
    pub(crate) fn overlaps(&self, other: &Self) -> bool {
        self == other || self.environments().overlaps(other.environments())
    }

    pub(crate) fn within(&self, branch: Branch) -> Self {
        let mut set = self.environments();
        for (index, test) in branch.tests.iter().enumerate().take(branch.arm + 1) {
            set = set & if index == branch.arm { test.environments() } else { !test.environments() };
        }
        let branches = self.branches().iter().cloned().chain([branch]).collect();
        Self(Some(Arc::new((branches, set))))
    }
}
