//! What a field's description, which is free text, says of its type.

mod marked;
mod plain;

pub(super) use marked::marked_type;
pub(crate) use plain::{described_type, describes_alternatives, describes_none};
