//! Splits a docstring into lines, and marks those that are examples or code.

const TAB_WIDTH: usize = 8;

#[derive(Clone, Copy, Debug)]
pub(super) struct Line<'a> {
    /// Without white space at either end.
    pub text: &'a str,
    pub indent: usize,
    pub number: u32,
    /// Part of a doctest, a literal block, a directive or a fence, where nothing is a field.
    pub is_code: bool,
}

impl Line<'_> {
    pub(super) fn is_blank(&self) -> bool {
        self.text.is_empty()
    }

    /// Whether this is the `-----` below a heading.
    pub(super) fn is_underline(&self) -> bool {
        match self.text.as_bytes() {
            [mark @ (b'-' | b'=' | b'~'), rest @ ..] => rest.len() >= 2 && rest.iter().all(|it| it == mark),
            _ => false,
        }
    }
}

pub(super) fn split(text: &str) -> Vec<Line<'_>> {
    let measure = |(raw, number)| {
        let text = str::trim_ascii_start(raw);
        let indent = raw.bytes().take(raw.len() - text.len()).fold(0, |width, byte| match byte {
            b'\t' => width + TAB_WIDTH - width % TAB_WIDTH,
            _ => width + 1,
        });
        Line { text: text.trim_ascii_end(), indent, number, is_code: false }
    };
    let mut lines: Vec<Line> = Vec::with_capacity(memchr::memchr_iter(b'\n', text.as_bytes()).count() + 1);
    let mut start = 0;
    for (end, number) in memchr::memchr_iter(b'\n', text.as_bytes()).chain([text.len()]).zip(0..u32::MAX) {
        lines.push(measure((&text[start..end], number)));
        start = end + 1;
    }
    // The first line follows the quotes, so it stands at the margin of the others and the closing quotes.
    if let [first, others @ ..] = lines.as_mut_slice() {
        let closing = others.last().filter(|line| line.indent > 0 || others.len() > 1);
        let margin = others.iter().filter(|line| !line.is_blank()).chain(closing).map(|line| line.indent);
        first.indent = margin.min().unwrap_or(0);
    }
    mark_code(&mut lines);
    lines
}

#[derive(Clone, Copy)]
enum Block {
    Prose,
    /// Ends at a blank line, or to the left of its prompt.
    Doctest(usize),
    /// Ends at the indentation of the line that opened it.
    Indented(usize),
    Fenced,
}

fn mark_code(lines: &mut [Line<'_>]) {
    let mut block = Block::Prose;
    for line in lines {
        let is_fence = || line.text.starts_with("```") && !line.text.trim_start_matches('`').contains('`');
        (line.is_code, block) = match block {
            Block::Fenced if is_fence() => (true, Block::Prose),
            Block::Fenced => (true, block),
            Block::Doctest(indent) if !line.is_blank() && line.indent >= indent => (true, block),
            Block::Indented(indent) if line.is_blank() || line.indent > indent => (true, block),
            _ if is_fence() => (true, Block::Fenced),
            _ if line.text.starts_with(">>>") => (true, Block::Doctest(line.indent)),
            _ if line.text.starts_with(".. ") => (true, Block::Indented(line.indent)),
            _ if introduces_code(line.text) => (false, Block::Indented(line.indent)),
            _ => (false, Block::Prose),
        };
    }
}

fn introduces_code(text: &str) -> bool {
    let Some(label) = text.strip_suffix(':') else { return false };
    let labels = ["Example", "Examples", "Usage", "Example usage", "For example"];
    label.ends_with(':') || labels.iter().any(|it| label.trim_start_matches(':').eq_ignore_ascii_case(it))
}

/// The lines up to the first that is not blank and `ends` the block.
pub(super) fn take_block<'l, 'a>(
    lines: &'l [Line<'a>],
    ends: impl Fn(&[Line<'a>]) -> bool,
) -> &'l [Line<'a>] {
    let end = (0..lines.len()).find(|&index| !lines[index].is_blank() && ends(&lines[index..]));
    &lines[..end.unwrap_or(lines.len())]
}

pub(super) fn skip_blank<'l, 'a>(lines: &'l [Line<'a>]) -> &'l [Line<'a>] {
    &lines[lines.iter().take_while(|line| line.is_blank()).count()..]
}

/// `first` and the lines below it as one text, without their common indentation.
pub(super) fn join(first: &str, below: &[Line<'_>]) -> String {
    let margin = below.iter().filter(|line| !line.is_blank()).map(|line| line.indent).min().unwrap_or(0);
    let mut text = first.to_owned();
    for line in below {
        if !line.is_blank() {
            text.push('\n');
            text.extend(std::iter::repeat_n(' ', line.indent - margin));
            text.push_str(line.text);
        } else if !text.ends_with('\n') {
            text.push('\n');
        }
    }
    text.trim().to_owned()
}

/// The paragraph that begins with `first`, or below it if that is empty, on one line.
pub(super) fn paragraph(first: &str, below: &[Line<'_>]) -> String {
    let below = if first.is_empty() { skip_blank(below) } else { below };
    let mut text = first.to_owned();
    for line in below.iter().take_while(|line| !line.is_blank() && !line.is_code) {
        if !text.is_empty() {
            text.push(' ');
        }
        text.push_str(line.text);
    }
    text
}
