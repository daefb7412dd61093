//! Puts guarded items back under their `if`, `elif` and `else`.

use super::Printer;
use crate::model::{Condition, Guard};

type Print<'a, T> = &'a mut dyn FnMut(&mut Printer, &[T]);

impl Printer {
    /// Calls `print` on each run of items that share their branches.
    pub(super) fn branches<T>(&mut self, items: &[T], guard_of: &dyn Fn(&T) -> &Guard, print: Print<'_, T>) {
        self.branches_from(0, items, guard_of, print);
    }

    fn branches_from<T>(
        &mut self,
        level: usize,
        items: &[T],
        guard_of: &dyn Fn(&T) -> &Guard,
        print: Print<'_, T>,
    ) {
        let branch = |item: &T| guard_of(item).branches().get(level).cloned();
        let is_same_statement = |first: &T, second: &T| match (branch(first), branch(second)) {
            (Some(first), Some(second)) => first.tests == second.tests && first.arm <= second.arm,
            (first, second) => first.is_none() && second.is_none(),
        };
        for statement in items.chunk_by(is_same_statement) {
            if branch(&statement[0]).is_none() {
                print(self, statement);
                continue;
            }
            if self.depth == 0 {
                self.gap();
            }
            // The tests of the arms that are empty here, which later arms must still rule out.
            let (mut ruled_out, mut next_arm): (Vec<Condition>, usize) = (Vec::new(), 0);
            for (index, items) in
                statement.chunk_by(|first, second| branch(first) == branch(second)).enumerate()
            {
                let Some(branch) = branch(&items[0]) else { continue };
                ruled_out.extend(branch.tests[next_arm..branch.arm].iter().map(Condition::negated));
                next_arm = branch.arm + 1;
                let own = branch.tests.get(branch.arm);
                let matters = |it: &&Condition| {
                    own.is_none_or(|own| {
                        !it.environments().covers(own.environments())
                            || !own.environments().overlaps(own.environments())
                    })
                };
                let mut tests: Vec<Condition> =
                    ruled_out.iter().filter(matters).chain(own).cloned().collect();
                let keyword = if index == 0 { "if" } else { "elif" };
                match tests.len() {
                    0 => self.line("else:"),
                    1 => self.line(format_args!("{keyword} {}:", tests.swap_remove(0))),
                    _ => self.line(format_args!("{keyword} {}:", Condition::All(tests))),
                }
                self.indented(|printer| printer.branches_from(level + 1, items, guard_of, print));
            }
            if self.depth == 0 {
                self.gap();
            }
        }
    }
}
