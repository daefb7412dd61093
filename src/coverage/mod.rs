//! How much of a project has types, and where they come from.
