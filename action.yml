name: gorip
description: Mutation-test the Go code that a pull request changes, and say why each mutant survived. Needs no token.
branding:
  icon: crosshair
  color: purple

inputs:
  packages:
    description: The packages to test, as for go test.
    default: ./...
  working-directory:
    description: The folder of the Go module or workspace.
    default: .
  diff:
    description: >-
      Mutate only the lines changed since this revision. "auto" is the base branch of a pull request,
      and everything on any other event. "none" is everything.
    default: auto
  fail-on-survivor:
    description: Whether to fail on any undetected mutant, "true" or "false".
    default: "false"
  min-score:
    description: Fail below this percentage.
    default: ""
  baseline:
    description: A saved report. Fail only on undetected mutants that it lacks.
    default: ""
  args:
    description: More flags for gorip, split at white space. No shell reads them, so quotes mean nothing.
    default: ""
  gorip:
    description: The path of a gorip executable. By default one is built from this action's source.
    default: ""

outputs:
  reports:
    description: The folder that holds gorip.json, gorip.html, gorip.md and gorip.sarif.
    value: ${{ steps.run.outputs.reports }}
  status:
    description: The exit status of gorip. 0 is done, 1 a failed gate, 2 bad usage, 3 nothing measured.
    value: ${{ steps.run.outputs.status }}

# Inputs reach the scripts only through variables, so that no input or branch name is read as shell code.
runs:
  using: composite
  steps:
    - id: build
      name: Build gorip
      shell: bash
      env:
        INPUT_GORIP: ${{ inputs.gorip }}
      run: |
        if ! command -v go >/dev/null; then
          echo "::error title=gorip::There is no go on PATH. Run actions/setup-go before this step."
          exit 2
        fi
        executable=$INPUT_GORIP
        if [ -z "$executable" ]; then
          executable=$RUNNER_TEMP/gorip-bin/gorip$(go env GOEXE)
          # The job's Go settings are for its own module, which may also be on an older Go than gorip.
          GOFLAGS='' GOWORK=off GOTOOLCHAIN=auto \
            go build -C "$GITHUB_ACTION_PATH" -buildvcs=false -o "$executable" ./cmd/gorip
        fi
        echo "executable=$executable" >>"$GITHUB_OUTPUT"

    - id: run
      name: Run gorip
      shell: bash
      working-directory: ${{ inputs.working-directory }}
      env:
        EXECUTABLE: ${{ steps.build.outputs.executable }}
        INPUT_PACKAGES: ${{ inputs.packages }}
        INPUT_DIFF: ${{ inputs.diff }}
        INPUT_FAIL_ON_SURVIVOR: ${{ inputs.fail-on-survivor }}
        INPUT_MIN_SCORE: ${{ inputs.min-score }}
        INPUT_BASELINE: ${{ inputs.baseline }}
        INPUT_ARGS: ${{ inputs.args }}
      run: |
        reports=$(mktemp -d "$RUNNER_TEMP/gorip-XXXXXX")
        flags=(--github --json "$reports/gorip.json" --html "$reports/gorip.html"
          --markdown "$reports/gorip.md" --sarif "$reports/gorip.sarif")

        case $INPUT_DIFF in
          none | "") ;;
          auto) [ -z "$GITHUB_BASE_REF" ] || flags+=("--diff=origin/$GITHUB_BASE_REF") ;;
          *) flags+=("--diff=$INPUT_DIFF") ;;
        esac
        case $INPUT_FAIL_ON_SURVIVOR in
          true) flags+=(--fail-on-survivor) ;;
          false | "") ;;
          *)
            echo '::error title=gorip::The input fail-on-survivor must be "true" or "false".'
            exit 2
            ;;
        esac
        [ -z "$INPUT_MIN_SCORE" ] || flags+=("--min-score=$INPUT_MIN_SCORE")
        [ -z "$INPUT_BASELINE" ] || flags+=("--baseline=$INPUT_BASELINE")
        # read returns 1 at the end of its input.
        read -r -d '' -a rest <<<"$INPUT_ARGS $INPUT_PACKAGES" || true

        status=0
        "$EXECUTABLE" "${flags[@]}" "${rest[@]}" || status=$?

        if [ -f "$reports/gorip.md" ]; then
          cat "$reports/gorip.md" >>"$GITHUB_STEP_SUMMARY"
        fi
        if [ "$status" -eq 2 ] && [ "$(git rev-parse --is-shallow-repository 2>/dev/null)" = true ]; then
          echo "::notice title=gorip::The checkout is shallow. To compare with a base, give actions/checkout fetch-depth: 0."
        fi
        printf 'reports=%s\nstatus=%s\n' "$reports" "$status" >>"$GITHUB_OUTPUT"
        exit "$status"
