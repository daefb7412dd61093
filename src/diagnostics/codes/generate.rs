//! Codes for faults in what a source declares or documents.

codes! {}
