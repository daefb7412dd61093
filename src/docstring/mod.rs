//! Reads docstrings: text in, fields and types out.
