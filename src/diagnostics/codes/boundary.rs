//! Codes for finding, reading and writing files.

codes! {}
