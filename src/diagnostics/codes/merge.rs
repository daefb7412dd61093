//! Codes for differences between a committed stub and its source.

codes! {}
