package dpdl_test

import (
	"encoding/json"
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sojourn-engine/sojourn/dpdl"
	"github.com/sojourn-engine/sojourn/internal/dpdl/load"
	"github.com/sojourn-engine/sojourn/process"
)

const shortForms = `dpdl: 1
steps:
  - {id: 1, if: true, fail: 404}
  - id: b
    after: 1
    alternatives:
      - {id: c, steps: {id: d, route: true}}
      - {when: false, steps: {id: e, call: x, undo: {id: f, call: y}}}
  - id: g
    after: {step: b, when: ok}
    ask: {fields: {z: yes/no, y: {type: string}, x: }}
`

func TestShortForms(t *testing.T) {
	requireSame(t, &process.Definition{Steps: []process.Step{
		{ID: "1", Kind: process.Fail, If: "true", Target: "404"},
		{ID: "b", Kind: process.Alternatives, After: []process.Link{{Step: "1"}}, Branches: []process.Branch{
			{Steps: []process.Step{{ID: "c", Kind: process.Block, Steps: []process.Step{{ID: "d", Kind: process.Route}}}}},
			{When: "false", Steps: []process.Step{{ID: "e", Kind: process.Call, Target: "x", Undo: []process.Step{{ID: "f", Kind: process.Call, Target: "y"}}}}},
		}},
		{ID: "g", Kind: process.Ask, After: []process.Link{{Step: "b", When: "ok"}}, Question: &process.Question{
			Fields: []process.Field{{Name: "z", Type: "bool"}, {Name: "y", Type: "text"}, {Name: "x"}},
		}},
	}}, parse(t, shortForms))
}

func TestJSONIsReadLikeYAML(t *testing.T) {
	values, _, err := load.Values([]byte(sample(t, "emergency.yaml")), nil, defaults)
	require.NoError(t, err)
	text, err := json.MarshalIndent(values, "", "\t")
	require.NoError(t, err)
	requireSame(t, parse(t, sample(t, "emergency.yaml")), parse(t, string(text)))
}

func TestSources(t *testing.T) {
	def := parse(t, sample(t, "everything.yaml"))
	lines := strings.Split(sample(t, "everything.yaml"), "\n")
	for want, pos := range map[string]process.Pos{
		`"007"`:          def.Source["data.code"],
		`"${cities}"`:    def.Steps[0].Source["ask.fields.city.options"],
		`"${wish.city}"`: def.Steps[1].Branches[0].Steps[0].Source["with.to"],
		"output.price":   def.Steps[1].Branches[1].Steps[0].Source["providers.best"],
		"error.kind":     def.Steps[2].Branches[1].Source["when"],
		"cities":         def.Steps[3].Source["each.in"],
		"tries < 3":      def.Steps[4].Source["loop.while"],
		"budget < 0":     def.Steps[7].Source["after.0.when"],
		"check]":         def.Steps[8].Source["after.1"],
		"hotel]":         def.Transactions[0].Source["steps.1"],
		"billing:":       def.Processes[0].Source[""],
	} {
		require.NotZero(t, pos, want)
		assert.True(t, strings.HasPrefix(lines[pos.Line-1][pos.Col-1:], want), "%s at %v", want, pos)
	}
	assert.Equal(t, process.Pos{Line: 10, Col: 28}, parse(t, shortForms).Steps[2].Source["after.0.when"])
}

func TestStepMistakes(t *testing.T) {
	for step, want := range map[string]string{
		"{id: a, cal: x}":                         `3:11: unknown key "cal"; did you mean "call"?`,
		"{id: a}":                                 "3:3: this step has no kind",
		"{id: a, call: x, sleep: 1s}":             `3:20: a step has one kind, but this one has both "call" and "sleep"`,
		"{id: a, sleep: 1s, with: {}}":            `3:22: "with" does not belong to a step of kind sleep; it is for call, run`,
		"{id: a, steps: [], loop: {while: x}}":    `3:11: "steps" belongs inside "loop"`,
		"{id: a, loop: {whlie: x}}":               `3:18: unknown key "whlie"; did you mean "while"?`,
		"{id: a, call: [x]}":                      "3:17: call: expected text, found a list",
		"{id: a, call: x, timeout: 5}":            `3:29: timeout: "5" is not a duration`,
		"{id: a, call: x, timeout: 0s}":           "3:29: timeout must be longer than zero",
		"{id: a, call: x, vital: no}":             `3:27: vital: expected true or false, found "no"`,
		"{id: a, call: x, join: both}":            `3:26: join: expected any or all, found "both"`,
		`{id: a, call: x, if: ""}`:                "3:24: if has no value",
		"{id: a, call: x, undo: []}":              "3:26: undo: expected steps, or false",
		"{id: a, call: x, after: [{when: y}]}":    "3:28: after: expected the id of a step",
		"{id: a, route: false}":                   "3:18: route takes no other value than true",
		"{id: a, parallel: [{when: x}]}":          `3:23: a parallel branch takes no "when"`,
		"{id: a, call: x, providers: {try: two}}": `3:37: try: expected a whole number, found "two"`,
		"debit": "3:3: expected a step",
	} {
		_, _, err := dpdl.Parse([]byte("dpdl: 1\nsteps:\n- "+step), dpdl.Options{})
		if got := problems(t, err); assert.Len(t, got, 1, step) {
			assert.Contains(t, got[0], want)
		}
	}
}

func TestDefinitionMistakes(t *testing.T) {
	for text, want := range map[string]string{
		"":                                   "1:1: not a definition",
		"name: a":                            `1:1: the definition must state its version: add "dpdl: 1"`,
		"dpdl: 2\nfuture: true":              `1:7: dpdl: version "2" is not supported`,
		"dpdl: 1\nguard: {afer: 1m}":         `2:9: unknown key "afer"`,
		"dpdl: 1\nrollback: some":            "2:11: rollback: expected all or declared",
		"dpdl: 1\nprocesses: {p: {name: q}}": `2:17: unknown key "name"`,
	} {
		_, _, err := dpdl.Parse([]byte(text), dpdl.Options{})
		if got := problems(t, err); assert.Len(t, got, 1, text) {
			assert.Contains(t, got[0], want)
		}
	}
}

func flat(count int) *process.Definition {
	def := &process.Definition{Name: "flat"}
	for i := range count {
		def.Steps = append(def.Steps, process.Step{ID: fmt.Sprint("s", i), Kind: process.Call, Target: "work"})
	}
	return def
}

func nested(depth int) *process.Definition {
	def := flat(1)
	for i := range depth - 1 {
		def.Steps = []process.Step{{ID: fmt.Sprint("n", i), Kind: process.Choose, Branches: []process.Branch{{When: "true", Steps: def.Steps}}}}
	}
	return def
}

func TestLimits(t *testing.T) {
	for _, f := range spellings {
		for _, c := range []struct {
			fits, over *process.Definition
			limits     process.Limits
			want       string
		}{
			{flat(5), flat(6), process.Limits{Steps: 5}, "over the limit steps (5)"},
			{nested(64), nested(65), defaults, "over the limit nesting (64)"},
			{flat(1), flat(100), process.Limits{DefinitionBytes: 1000}, "over the limit definitionBytes (1000)"},
		} {
			_, _, err := dpdl.Parse([]byte(write(t, c.fits, f)), dpdl.Options{Limits: c.limits})
			require.NoError(t, err)
			_, _, err = dpdl.Parse([]byte(write(t, c.over, f)), dpdl.Options{Limits: c.limits})
			if got := problems(t, err); assert.Len(t, got, 1) {
				assert.Contains(t, got[0], c.want)
			}
		}
	}
}

func TestParseValues(t *testing.T) {
	values, _, err := load.Values([]byte(`{a: 007, b: "007", c: no, d: 2026-12-20, e: 18446744073709551615, f: 1.0, g: ~}`), nil, defaults)
	require.NoError(t, err)
	assert.Equal(t, map[string]any{"a": int64(7), "b": "007", "c": "no", "d": "2026-12-20", "e": uint64(math.MaxUint64), "f": 1.0, "g": nil}, values)

	_, _, err = load.Values([]byte("[1]"), nil, defaults)
	assert.EqualError(t, err, "1:1: expected a map, found a list")
	_, _, err = load.Values([]byte("a: 1234"), nil, process.Limits{ValueBytes: 5})
	assert.ErrorContains(t, err, "over the limit valueBytes (5)")
}

func BenchmarkParse(b *testing.B) {
	for _, f := range spellings {
		data := []byte(write(b, flat(10_000), f))
		b.Run(string(f), func(b *testing.B) {
			b.SetBytes(int64(len(data)))
			for b.Loop() {
				_, _, err := dpdl.Parse(data, dpdl.Options{})
				require.NoError(b, err)
			}
		})
	}
}
