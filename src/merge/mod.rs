//! Decides what a committed stub must become.
//!
//! Invariant: hand-written text survives unless a flag gives it up, and a stub that means what its
//! source does is left as it is. Where ownership cannot be told, nothing is rewritten.
//!
//! The modules are layers, and each imports only from those above it here:
//!
//! 1. text: `syntax`, `directive`, `outline`, `committed`, `meaning`, `list`, `layout`, `edits`,
//!    `comments`, `difference`, `conflicts`, `safety`, `needs`, `manner`;
//! 2. facts: `request`, `evidence` (what the source proves), `view` (what checkers see), `bindings`, `facade`;
//! 3. `merger`, the state of one comparison, and its steps: `scope`, `hand`, `missing`, `leaving`,
//!    `placement`, `names`, `overrides`, `imports`, `pristine`;
//! 4. `update`, which takes a whole stub through those steps.

mod bindings;
mod comments;
mod committed;
mod conflicts;
mod difference;
mod directive;
mod edits;
mod evidence;
mod facade;
mod hand;
mod imports;
mod layout;
mod leaving;
mod list;
mod manner;
mod meaning;
mod merger;
mod missing;
mod names;
mod needs;
mod new_import;
mod outline;
mod overrides;
mod placement;
mod pristine;
#[cfg(test)]
mod properties;
mod request;
mod safety;
mod scope;
mod syntax;
mod update;
mod view;

pub(crate) use self::committed::{Committed, Stubs};
pub(crate) use self::directive::{has_markers, without_markers};
pub(crate) use self::request::{Action, Options, Outcome, Request, Source};
pub(crate) use self::update::merge;
