package scenario

import (
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sojourn-engine/sojourn/simulation/internal/generate"
	"github.com/sojourn-engine/sojourn/simulation/internal/world"
)

var files = map[string]string{
	"good.yaml": "{dpdl: 1, name: sale, data: {n: 1}, steps: [{id: book, call: book, into: n}, {id: pay, call: pay}]}",
	"bad.yaml":  "dpdl: 1\nname: x\nsteps: [{id: a, cal: b}]",
}

func read(text string) (*Scenario, error) {
	s, _, err := Read("s.yaml", []byte(text), func(name string) (string, []byte, error) {
		if data, exists := files[name]; exists {
			return name, []byte(data), nil
		}
		return name, nil, os.ErrNotExist
	})
	return s, err
}

// sound takes two lines.
const sound = `peers: [{name: home}, {name: shop, services: {book: {undo: true}, pay: {undo: true}}}]
processes: [{peer: home, file: good.yaml}]
`

func TestMistakesHaveAPlace(t *testing.T) {
	const process = "\nprocesses: [{peer: a, file: good.yaml}]"
	for text, want := range map[string]string{
		"":                                      `s.yaml:1:1: "peers" is missing or empty`,
		"[":                                     `s.yaml:`,
		"dpdl: 1\nsteps: []":                    `s.yaml:1:1: this is a process; a scenario has`,
		sound + "netwrk: {}":                    `s.yaml:3:1: unknown key "netwrk"; did you mean "network"?`,
		sound + "network: {loss: 5}":            `s.yaml:3:17: loss: expected a probability from 0 to 1`,
		sound + "calm: -1s":                     `s.yaml:3:7: calm: "-1s" is not a duration: it cannot be negative`,
		sound + "calm: 9999d":                   `s.yaml:3:7: calm: the longest is 3650d`,
		sound + "seed: -1":                      `s.yaml:3:7: seed: expected a whole number`,
		sound + "rules: [{step: bok}]":          `s.yaml:3:16: unknown step "bok"; did you mean "book"?`,
		sound + "rules: [{service: zzz}]":       `s.yaml:3:19: unknown service "zzz"; expected one of book, pay`,
		sound + "rules: [{does: refuses}]":      `s.yaml:3:16: unknown word "refuses"; did you mean "refuse"?`,
		sound + "rules: [{times: -1}]":          `s.yaml:3:17: times: it cannot be negative`,
		sound + "rules: [null]":                 `s.yaml:3:9: the item is empty`,
		sound + "actions: [{kind: crash}]":      `s.yaml:3:11: crash needs a "peer"`,
		sound + "actions: [{peer: shop}]":       `s.yaml:3:11: "kind" is missing or empty`,
		sound + "actions: [{kind: signal}]":     `s.yaml:3:11: signal needs a "name"`,
		sound + "expect: {process: 1}":          `s.yaml:3:19: there is no process 1`,
		sound + "links: {a: home, b: shp}":      `s.yaml:3:21: unknown peer "shp"; did you mean "shop"?`,
		sound + "links: {a: home, b: home}":     `s.yaml:3:8: a link joins two different peers`,
		"peers: [{name: a}, {name: a}]":         `s.yaml:1:20: the name "a" is taken`,
		"peers: {name: a, copies: 99999}":       `s.yaml:1:8: a scenario may have 2000 peers`,
		"peers: {name: b, copies: 500}":         `s.yaml:1:1: more than 200 peers need "links"`,
		"peers: {name: b}" + process:            `s.yaml:2:20: unknown peer "a"`,
		"processes: {peer: a}":                  `s.yaml:1:12: a process needs either a "file"`,
		"processes: {peer: a, file: none.yaml}": `s.yaml:1:28: file does not exist`,
		"processes: {peer: a, file: bad.yaml}":  `bad.yaml:3:17: unknown key "cal"; did you mean "call"?`,

		sound + "links: [{a: home, b: shop}, {a: shop, b: home}]":        `s.yaml:3:29: "shop" and "home" are already joined`,
		sound + "actions: {kind: resolve, name: skp}":                    `s.yaml:3:32: unknown resolution "skp"; did you mean "skip"?`,
		sound + "actions: {kind: crash, trigger: {write: 1}}":            `s.yaml:3:10: a trigger that counts writes needs a "peer"`,
		sound + "actions: {kind: flap, peer: shop, by: -1s}":             `s.yaml:3:39: by: only a clock can jump back`,
		sound + "actions: {kind: undo, name: cascde}":                    `s.yaml:3:29: unknown word "cascde"; did you mean "cascade"?`,
		sound + "actions: {kind: undo, trigger: {step: pay}}":            `s.yaml:3:23: an undo takes no trigger`,
		"peers: {name: a, services: {s: {conflicts: {key: '${n}'}}}}":    `s.yaml:1:50: the key of its conflicts: it can read only input`,
		"processes: {peer: a, file: good.yaml, input: {count: 1}}":       `s.yaml:1:47: unknown variable "count"`,
		"processes:\n  definition:\n    steps:\n      - {id: a, cal: b}": `s.yaml:4:17: unknown key "cal"; did you mean "call"?`,
	} {
		_, err := read(text)
		assert.ErrorContains(t, err, want, text)
	}
}

func TestExpectationsCanFail(t *testing.T) {
	const refused = "rules: [{step: pay, does: refuse}, {step: book, output: 7, after: 1s}]\nexpect: "
	met := `{state: [completed, compensated], error: {step: pay, kind: service}, data: {n: 7}, notBefore: 1s, within: 2s,
  stands: [], undone: [book], kept: [], order: [{step: book, peer: shop, by: 1s}, {step: pay}, {verb: undo, step: book}]}`
	for expect, want := range map[string]string{
		met:                                    "",
		"{state: completed}":                   "it is compensated, expected [completed]",
		"{error: {step: book}}":                `at "pay", expected "service" at "book"`,
		"{error: {kind: timeout}}":             `expected "timeout"`,
		"{data: {n: 8}}":                       "n is 7, expected 8",
		"{waiting: person}":                    "no branch waits",
		"{within: 1s}":                         "it ended too late",
		"{notBefore: 2s}":                      "it ended too soon",
		"{stands: book}":                       "stand are [], expected [book]",
		"{undone: []}":                         "undone are [book], expected []",
		"{kept: book}":                         "kept are [], expected [book]",
		"{order: {step: book, peer: home}}":    "there was no do of book on home",
		"{order: {step: pay, by: 1s}}":         "expected by 1s",
		"{order: [{step: pay}, {step: book}]}": "the do of book came before the do of pay",
	} {
		s, err := read(sound + refused + expect)
		require.NoError(t, err)
		_, verdict := s.Play(1, false)
		if want == "" {
			assert.Empty(t, verdict.Violations)
		} else if assert.Len(t, verdict.Violations, 1, expect) {
			assert.Contains(t, verdict.Violations[0].Detail, want)
		}
	}
}

// roundTrip demands that what is written reads back as the same scenario.
func roundTrip(t *testing.T, s *Scenario) *Scenario {
	text, err := Write(s)
	require.NoError(t, err)
	back, err := read(string(text))
	require.NoError(t, err, "%s", text)
	require.Len(t, back.Processes, len(s.Processes))
	same := *back
	same.Processes = append([]world.Submission{}, back.Processes...)
	for i, p := range s.Processes {
		require.Equal(t, p.Graph.Hash, back.Processes[i].Graph.Hash, "%s", text)
		same.Processes[i].Graph = p.Graph
	}
	if len(same.Rules) < len(s.Rules) || len(s.Rules) == 0 {
		same.Rules = s.Rules // those of steps that are not there are left out
	}
	require.True(t, reflect.DeepEqual(s, &same), "%s", text)
	return back
}

func TestGeneratedSetupsRoundTrip(t *testing.T) {
	for seed := range uint64(100) {
		s := &Scenario{Seed: seed, Setup: *generate.Setup(seed)}
		if back := roundTrip(t, s); seed%4 == 0 || len(back.Rules) < len(s.Rules) {
			require.Equal(t, world.Run(&s.Setup, seed, false).Digest, world.Run(&back.Setup, seed, false).Digest, "seed %d", seed)
		}
	}
}

func TestEveryKeyIsDocumented(t *testing.T) {
	page, err := os.ReadFile("../../../docs/simulator.md")
	require.NoError(t, err)
	var visit func(reflect.Type)
	visit = func(typ reflect.Type) {
		keys := append(extraKeys[typ], choices[typ]...)
		switch typ.Kind() {
		case reflect.Pointer, reflect.Slice, reflect.Map:
			visit(typ.Elem())
		case reflect.Struct:
			for _, f := range fieldsOf(typ) {
				keys = append(keys, f.key)
				visit(f.Type)
			}
		}
		for _, key := range keys {
			assert.True(t, strings.Contains(string(page), "`"+key+"`"), "docs/simulator.md lacks `%s` of %v", key, typ)
		}
	}
	visit(reflect.TypeFor[Scenario]())
}

// Whatever is read must be written without loss, and must not crash the world.
func FuzzRead(f *testing.F) {
	f.Add(sound)
	f.Add(strings.Replace(sound, "undo: true", "conflicts: {}", 1) + "unisolated: true")
	f.Add(sound + `links: [{a: home, b: shop, delay: 0}]
description: "two\nlines: \"#é"
rules: [{output: [1.0, -2, 1e30, null, "007", "true", {"": ~}], input: {"a b": 18446744073709551615}}]
actions: [{kind: jump-clock, peer: shop, by: -1h30m, trigger: {}}]
expect: {stands: [], error: {}}`)
	paths, err := filepath.Glob("../../testdata/[fir]*/*.yaml")
	require.NoError(f, err)
	for _, path := range paths {
		text, err := os.ReadFile(path)
		require.NoError(f, err)
		f.Add(string(text))
	}
	f.Fuzz(func(t *testing.T, text string) {
		s, err := read(text)
		if err != nil {
			for line := range strings.SplitSeq(err.Error(), "\n") {
				require.Regexp(t, `^\w+\.yaml:\d+:\d+: `, line)
			}
			return
		}
		if roundTrip(t, s); len(s.Peers) <= 10 {
			s.MaxEvents = 2000
			record, _ := s.Play(1, false)
			for _, complaint := range record.Complaints {
				require.NotContains(t, complaint, "runtime error")
			}
		}
	})
}
