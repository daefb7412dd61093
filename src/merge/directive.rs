//! Reads the comments that are addressed to the tool: markers and directives.

pub(super) const BEGIN: &str = "# stubgen: auto-generated begin";
pub(super) const END: &str = "# stubgen: auto-generated end";
pub(super) const STUB_ONLY: &str = "# stubgen: stub-only";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Directive {
    Begin,
    End,
    Keep,
    StubOnly,
    Ignore,
    Omit,
    /// With the nearest valid spelling.
    Misspelt(&'static str),
}

const SPELLINGS: [(&str, Directive); 6] = [
    ("keep", Directive::Keep),
    ("stub-only", Directive::StubOnly),
    ("ignore", Directive::Ignore),
    ("omit", Directive::Omit),
    ("auto-generated begin", Directive::Begin),
    ("auto-generated end", Directive::End),
];
/// No directive has more words than this; what follows is a remark.
const MAX_WORDS: usize = 4;
const MAX_WORD_BYTES: usize = 40;

impl Directive {
    /// The directive in a comment, which may follow another tool's: `# noqa  # stubgen: keep`.
    pub(super) fn in_comment(comment: &str) -> Option<Self> {
        let mut all = comment.split('#').skip(1).filter_map(Self::read);
        let first = all.next()?;
        // `stub-only` says all that `keep` does, and `--prune` may put it after one.
        Some(if first.claims_declaration() && all.any(|it| it == Self::StubOnly) {
            Self::StubOnly
        } else {
            first
        })
    }

    /// The directive on a line that holds nothing but a comment.
    pub(super) fn on_line(line: &str) -> Option<Self> {
        line.trim_start().starts_with('#').then(|| Self::in_comment(line))?
    }

    pub(super) fn is_marker(self) -> bool {
        matches!(self, Self::Begin | Self::End)
    }

    /// Whether it is about the body that it stands in, and not about the declaration below it.
    pub(super) fn stands_alone(self) -> bool {
        self.is_marker() || self == Self::Omit
    }

    /// Whether it makes a declaration a person's. A slip of the finger must not cost them their edit.
    pub(super) fn claims_declaration(self) -> bool {
        match self {
            Self::Misspelt(meant) => !meant.starts_with("auto"),
            other => !other.stands_alone(),
        }
    }

    fn read(text: &str) -> Option<Self> {
        if !text.trim_start().starts_with(['s', 'S']) {
            return None;
        }
        let words = |text: &str| -> Vec<String> {
            let all = text.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty());
            all.take(MAX_WORDS + 1)
                .map(|it| it.chars().take(MAX_WORD_BYTES).collect::<String>().to_lowercase())
                .collect()
        };
        let all = words(text);
        let has_colon = text.split_once(':').is_some_and(|(tool, _)| words(tool).len() == 1);
        for count in 1..=all.len() {
            let joined = all[..count].concat();
            let Some(rest) = joined.strip_prefix("stubgen").or_else(|| joined.strip_prefix("stubpy")) else {
                break;
            };
            let found = SPELLINGS.iter().find(|(spelling, _)| words(spelling).concat() == rest);
            if let Some((_, directive)) = found.filter(|_| has_colon || count == all.len()) {
                return Some(*directive);
            }
        }
        let (tool, rest) = all.split_first().filter(|_| has_colon)?;
        let distance = |spelling: &str| {
            let written = (1..=rest.len()).map(|count| rest[..count].concat());
            written.map(|it| strsim::osa_distance(&it, &words(spelling).concat())).min()
        };
        let (nearest, _) = SPELLINGS.iter().min_by_key(|(spelling, _)| distance(spelling))?;
        let is_ours =
            tool == "stubgen" || (strsim::osa_distance(tool, "stubgen") <= 2 && distance(nearest) == Some(0));
        is_ours.then_some(Self::Misspelt(nearest))
    }
}

/// The names that a line's `omit` directive lists. Any words after the last of them are a remark.
pub(super) fn omitted_names(line: &str) -> Vec<&str> {
    let directive = line.split('#').skip(1).find(|it| Directive::read(it) == Some(Directive::Omit));
    let list = directive.and_then(|it| it.get(it.to_ascii_lowercase().find("omit")? + "omit".len()..));
    let mut names = Vec::new();
    for entry in list.unwrap_or_default().trim_start_matches([':', ' ']).split(',').map(str::trim) {
        let name =
            entry.split(|c: char| !c.is_alphanumeric() && c != '_' && c != '.').next().unwrap_or(entry);
        names.extend(Some(name.trim_end_matches('.')).filter(|it| !it.is_empty()));
        if name != entry {
            break;
        }
    }
    names
}

/// The codes of a `type: ignore` in a comment. With none, it silences all.
pub(super) fn ignored_codes(comment: &str) -> Option<Vec<&str>> {
    comment.split('#').find_map(|part| {
        let rest = part.trim().strip_prefix("type:")?.trim_start().strip_prefix("ignore")?;
        let codes = rest.trim_start().strip_prefix('[').and_then(|it| it.split_once(']'));
        Some(codes.map_or_else(Vec::new, |(codes, _)| codes.split(',').map(str::trim).collect()))
    })
}

/// A new stub: the fresh text between markers.
pub(crate) fn with_markers(fresh: &str) -> String {
    let gap = if fresh.is_empty() { "" } else { "\n" };
    format!("{BEGIN}\n\n{fresh}{gap}{END}\n")
}

/// The text between the markers, if the stub is nothing but one pair of them as they are first written.
pub(crate) fn without_markers(committed: &str) -> Option<&str> {
    let inner = committed.strip_prefix(BEGIN)?.strip_suffix('\n')?.strip_suffix(END)?;
    (inner.starts_with('\n') && inner.ends_with('\n')).then_some(inner)
}

/// Whether some line looks like a marker. This needs no parse, so it also serves for broken files.
pub(crate) fn has_markers(text: &str) -> bool {
    text.contains('#') && text.lines().any(|line| Directive::on_line(line).is_some_and(Directive::is_marker))
}

/// Whether `# stubgen: ignore` stands before any code or marker.
pub(super) fn is_ignored(text: &str) -> bool {
    let header = text.lines().map(str::trim).take_while(|line| line.is_empty() || line.starts_with('#'));
    header.filter_map(Directive::on_line).next() == Some(Directive::Ignore)
}

#[cfg(test)]
mod tests {
    use super::Directive::{self, *};

    #[test]
    fn an_omission_lists_names_and_may_have_a_remark() {
        for (line, expected) in [
            ("# stubgen: omit a", &["a"][..]),
            ("    # noqa # Stubgen: OMIT __b__ ,c, - internal, for now", &["__b__", "c"]),
            ("# stubgen: omit a, b (debugging aids, both)", &["a", "b"]),
            ("# stubgen: omit", &[]),
            ("# we omit a", &[]),
        ] {
            assert_eq!(super::omitted_names(line), expected, "{line}");
        }
    }

    #[test]
    fn spellings() {
        for (comment, expected) in [
            ("# stubgen: auto-generated begin", Some(Begin)),
            ("#STUBGEN :  Auto Generated   END", Some(End)),
            ("# stubpy autogenerated begin", Some(Begin)),
            ("#stubpyauto-generatedend", Some(End)),
            ("# stubgen: auto-generated begin (do not edit)", Some(Begin)),
            ("# type: ignore[misc]  # stubgen: keep", Some(Keep)),
            ("# stubgen:keep - narrower than the source", Some(Keep)),
            ("# stubgen keep", Some(Keep)),
            ("# stubgen: stub_only", Some(StubOnly)),
            ("# stubgen: kepe", Some(Misspelt("keep"))),
            ("# stubgen: stubs-only", Some(Misspelt("stub-only"))),
            ("# stubgn: keep", Some(Misspelt("keep"))),
            ("# stubgen: auto-generated begn", Some(Misspelt("auto-generated begin"))),
            ("# stubgen keep getting this wrong", None),
            ("# stubtest: crashes here", None),
            ("# see stubgen: keep", None),
            ("#", None),
        ] {
            assert_eq!(Directive::in_comment(comment), expected, "{comment}");
        }
    }
}
