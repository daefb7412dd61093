//! What a docstring says, before any of its types is read.

/// What a docstring says, with all its styles merged.
#[derive(Default, Debug, Clone, PartialEq, Eq, serde::Serialize)]
pub(crate) struct Parsed {
    /// All the text that belongs to no field.
    pub description: String,
    pub parameters: Vec<Field>,
    pub attributes: Vec<Field>,
    /// Several make a tuple.
    pub returns: Vec<Field>,
    pub yields: Vec<Field>,
    /// What is sent to a generator.
    pub receives: Vec<Field>,
    /// The exception is in `type_text`.
    pub raises: Vec<Field>,
    /// From `type: text` on the first line, or a bare `:type:`. It counts for a property or an attribute.
    pub summary_type: Option<String>,
    /// The body of `:sig:`.
    pub sig: Option<String>,
    /// The dotted name that `@inherits:` gives.
    pub inherits: Option<String>,
}

#[derive(Default, Debug, Clone, PartialEq, Eq, serde::Serialize)]
pub(crate) struct Field {
    /// Without stars or escapes; empty if there is none.
    pub name: String,
    pub stars: u8,
    pub type_text: Option<String>,
    pub description: String,
    /// Known only where the text says so.
    pub required: Option<bool>,
    /// Whether it is documented as one of the `**kwargs`.
    pub is_keyword: bool,
    /// Counted from 0 within the docstring: the line of the type if there is one, else of the name.
    pub line: u32,
}
