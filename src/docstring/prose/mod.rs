//! What a field's description, which is free text, says of its type.

mod marked;
mod offers;
mod opening;
mod plain;
mod words;

pub(super) use marked::marked_type;
pub(super) use offers::offers;
pub(super) use opening::opening_type;
pub(crate) use plain::described_type;
pub(super) use plain::{describes_alternatives, describes_none};
