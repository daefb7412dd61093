# The hooks judge the whole project on every commit: the framework never passes a deleted file's
# name, and a change to one module can alter another's stub.
#
# `language: python` builds through maturin, which honours Cargo.lock; `language: rust` would not.

- id: stubgen-check
  name: stubgen check
  description: Fail when a .pyi stub is missing, stale, orphaned or not staged.
  entry: stubgen-rs check --tracked
  language: python
  pass_filenames: false
  always_run: true
  stages: [pre-commit, pre-merge-commit, pre-push, manual]
  minimum_pre_commit_version: "3.2.0"

- id: stubgen-fix
  name: stubgen fix
  description: Bring the .pyi stubs up to date, and fail so that the changes can be staged.
  entry: stubgen-rs fix --tracked --exit-non-zero-on-fix
  language: python
  pass_filenames: false
  always_run: true
  stages: [pre-commit, pre-merge-commit, pre-push, manual]
  minimum_pre_commit_version: "3.2.0"

# The same two with the `stubgen-rs` on PATH, so that nothing is compiled.

- id: stubgen-check-system
  name: stubgen check
  description: Fail when a .pyi stub is missing, stale, orphaned or not staged.
  entry: stubgen-rs check --tracked
  language: system
  pass_filenames: false
  always_run: true
  stages: [pre-commit, pre-merge-commit, pre-push, manual]
  minimum_pre_commit_version: "3.2.0"

- id: stubgen-fix-system
  name: stubgen fix
  description: Bring the .pyi stubs up to date, and fail so that the changes can be staged.
  entry: stubgen-rs fix --tracked --exit-non-zero-on-fix
  language: system
  pass_filenames: false
  always_run: true
  stages: [pre-commit, pre-merge-commit, pre-push, manual]
  minimum_pre_commit_version: "3.2.0"
