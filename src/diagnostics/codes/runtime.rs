//! Codes for runtime mode.

codes! {}
