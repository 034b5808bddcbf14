package main

import (
	"bytes"
	"encoding/json"
	"os"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func runSim(t *testing.T, want int, args ...string) (stdout, stderr string) {
	t.Helper()
	var out, errs bytes.Buffer
	root := rootCommand()
	root.SetArgs(append([]string{"sim"}, args...))
	root.SetOut(&out)
	root.SetErr(&errs)
	require.Equal(t, want, report(root.ExecuteContextC(t.Context())), "%s%s", &out, &errs)
	return out.String(), errs.String()
}

func TestSimRandom(t *testing.T) {
	out, _ := runSim(t, 0, "--random", "--seed", "7", "--seeds", "5", "--json")
	var result map[string]any
	require.NoError(t, json.Unmarshal([]byte(out), &result))
	assert.Equal(t, 5.0, result["runs"])
	assert.Equal(t, []any{}, result["violations"])

	out, _ = runSim(t, 0, "--random", "--seed", "7", "--seeds", "5")
	assert.Regexp(t, `(?s)outcomes.*constructs.*bytes sent.*5 runs from seed 7: no violation, digest `+result["digest"].(string), out)
}

func TestSimFailure(t *testing.T) {
	t.Chdir(t.TempDir())
	require.NoError(t, os.WriteFile("it's late.yaml", []byte(`
seed: 40
peers: [{name: home}, {name: van, services: {load: {undo: true}}}]
network: {repeat: 0.5}
processes: {peer: home, definition: {dpdl: 1, name: delivery, steps: [{id: load, call: load}]}}
actions:
  - {kind: jump-clock, peer: home, by: 1h}
  - {kind: partition, trigger: {step: load}, for: 5m}
expect: {within: 1m}
`), 0o600))
	out, _ := runSim(t, exitFailed, "it's late.yaml", "--shrink", "small.yaml", "--html", "run.html")
	assert.Regexp(t, `van +FAULT partition`, out)
	assert.Contains(t, out, "VIOLATION seed 40, expect: delivery: it ended too late")
	assert.Contains(t, out, `replay: sojourn sim 'it'\''s late.yaml' --seed 40`+"\nshrunk: sojourn sim small.yaml\n")

	page, err := os.ReadFile("run.html")
	require.NoError(t, err)
	assert.Contains(t, string(page), "it ended too late")
	small, err := os.ReadFile("small.yaml")
	require.NoError(t, err)
	assert.NotRegexp(t, "jump-clock|repeat", string(small))

	out, _ = runSim(t, exitFailed, "small.yaml", "--seeds", "3", "--shrink", "smaller.yaml", "--json")
	var result simResult
	require.NoError(t, json.Unmarshal([]byte(out), &result))
	assert.Len(t, result.Violations, 3)
	assert.Equal(t, "smaller.yaml", result.Shrunk)
}

func TestSimWarnsOfWhatNeverHappened(t *testing.T) {
	t.Chdir(t.TempDir())
	require.NoError(t, os.WriteFile("idle.yaml", []byte(`
peers: [{name: home}, {name: van, services: {load: {undo: true}}}]
processes: {peer: home, definition: {dpdl: 1, name: delivery, steps: [{id: load, call: load}]}}
rules: [{step: load, after: 1s}, {verb: undo, does: refuse}]
actions:
  - {kind: crash, trigger: {step: load, verb: commit}}
  - {kind: crash, trigger: {step: load}}
  - {kind: cancel, at: 1h}
`), 0o600))
	out, _ := runSim(t, 0, "idle.yaml")
	assert.Contains(t, out, "warning: rules[1] had no part in any run")
	out, _ = runSim(t, 0, "idle.yaml", "--seeds", "3", "--json")
	var result simResult
	require.NoError(t, json.Unmarshal([]byte(out), &result))
	assert.Equal(t, []string{"rules[1]", "actions[0] (crash)", "actions[2] (cancel)"}, result.Unused)
}

func TestSimBadInput(t *testing.T) {
	t.Chdir(t.TempDir())
	require.NoError(t, os.WriteFile("bad.yaml", []byte("\npeer: []"), 0o600))
	for want, args := range map[string][]string{
		"either a scenario file or --random":  {},
		"sojourn: give either":                {"bad.yaml", "--random"},
		"--seeds must be 1 or more":           {"--random", "--seeds", "0"},
		"does not fit in 64 bits":             {"--random", "--seeds", "2", "--seed", "18446744073709551615"},
		"--html would overwrite":              {"bad.yaml", "--html", "./bad.yaml"},
		"--shrink would overwrite":            {"bad.yaml", "--shrink", "bad.yaml"},
		"sojourn: open none.yaml":             {"none.yaml"},
		"sojourn: open none/run.html":         {"--random", "--html", "none/run.html"},
		`bad.yaml:2:1: unknown key "peer"; d`: {"bad.yaml"},
	} {
		_, stderr := runSim(t, exitBadInput, args...)
		assert.Contains(t, stderr, want)
	}
}
