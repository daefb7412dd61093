//! Answers how a function or class is called.

mod accepted;
mod forwarding;

pub(crate) use self::forwarding::Added;
