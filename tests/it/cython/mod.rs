//! Cython sources, through the binary.
