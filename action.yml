name: stubgen check
description: Fail when a Python project's committed .pyi stubs do not match its source.
branding:
  icon: check-circle
  color: blue

inputs:
  paths:
    description: Files, folders or globs to check, one on each line. By default, the whole project.
    default: ""
  args:
    description: More flags for `stubgen check`, split at white space. Quotes have no meaning.
    default: ""
  working-directory:
    description: The folder to run in.
    default: "."
  executable:
    description: An installed stubgen to run, such as `stubgen-rs`. By default, the action builds its own.
    default: ""

runs:
  using: composite
  steps:
    - name: Name the build
      id: build
      if: inputs.executable == ''
      shell: bash
      run: bash "$GITHUB_ACTION_PATH/hooks/action.sh" key

    - name: Restore stubgen
      id: cache
      if: inputs.executable == ''
      uses: actions/cache/restore@v5
      with:
        path: ${{ runner.temp }}/stubgen
        key: ${{ steps.build.outputs.key }}

    - name: Build stubgen
      if: inputs.executable == '' && steps.cache.outputs.cache-hit != 'true'
      shell: bash
      run: bash "$GITHUB_ACTION_PATH/hooks/action.sh" install

    # Saved before the check, so that a job which finds stale stubs still keeps the build.
    - name: Save stubgen
      if: inputs.executable == '' && steps.cache.outputs.cache-hit != 'true'
      uses: actions/cache/save@v5
      with:
        path: ${{ runner.temp }}/stubgen
        key: ${{ steps.build.outputs.key }}

    - name: Check the stubs
      shell: bash
      working-directory: ${{ inputs.working-directory }}
      env:
        INPUT_PATHS: ${{ inputs.paths }}
        INPUT_ARGS: ${{ inputs.args }}
        INPUT_EXECUTABLE: ${{ inputs.executable }}
      run: bash "$GITHUB_ACTION_PATH/hooks/action.sh" check
