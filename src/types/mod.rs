//! Types as inference holds them.
