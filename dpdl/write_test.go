package dpdl_test

import (
	"reflect"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sojourn-engine/sojourn/dpdl"
	"github.com/sojourn-engine/sojourn/internal/dpdl/render"
	"github.com/sojourn-engine/sojourn/process"
)

// seeds is how many random definitions each property sees.
const seeds = 300

func TestRoundTrip(t *testing.T) {
	for seed := range seeds {
		def := definitions.Example(seed)
		for _, f := range spellings {
			text := write(t, def, f)
			requireSame(t, def, parse(t, text), "seed %d:\n%s", seed, text)
		}
	}
}

// A field added to the model must reach the generator, and so the round trip.
func TestGeneratorSetsEveryField(t *testing.T) {
	set := map[string]bool{}
	var visit func(v reflect.Value)
	visit = func(v reflect.Value) {
		switch v.Kind() {
		case reflect.Pointer:
			visit(v.Elem())
		case reflect.Slice:
			for i := range v.Len() {
				visit(v.Index(i))
			}
		case reflect.Struct:
			for i := range v.NumField() {
				if name := v.Type().Field(i).Name; name != "Source" {
					name = v.Type().Name() + "." + name
					set[name] = set[name] || !v.Field(i).IsZero()
					visit(v.Field(i))
				}
			}
		}
	}
	for seed := range seeds {
		visit(reflect.ValueOf(definitions.Example(seed)))
	}
	require.Contains(t, set, "Field.Options")
	for name, ok := range set {
		assert.True(t, ok, name)
	}
}

func TestYAMLIsWrittenAsAPersonWould(t *testing.T) {
	text := sample(t, "everything.yaml")
	assert.Equal(t, text, write(t, parse(t, text), dpdl.YAML))
}

func TestWriteRefuses(t *testing.T) {
	_, err := dpdl.Write(&process.Definition{}, "png")
	assert.ErrorContains(t, err, `unknown format "png"`)

	_, err = dpdl.Write(parse(t, "{dpdl: 1, steps: [{id: a, call: x}, {id: a, call: y}]}"), dpdl.XML)
	assert.ErrorContains(t, err, `"a" is missing or repeated`)

	for _, f := range spellings {
		_, err = dpdl.Write(&process.Definition{Steps: []process.Step{{ID: "a", Kind: "jump"}}}, f)
		assert.ErrorContains(t, err, `unknown kind "jump"`)
		_, err = dpdl.Write(&process.Definition{Data: map[string]any{"a": []any{struct{}{}}}}, f)
		assert.ErrorContains(t, err, "Go type struct {}")
	}
}

var runState = render.State{
	Activities: map[string]render.ActivityState{"flight": {State: "executed", Instance: "airline"}, "wishes": {State: "executed"}},
	Transactions: map[string]render.TransactionState{"booking": {
		Began:    time.Date(2026, 12, 20, 11, 0, 0, 0, time.FixedZone("", 3600)),
		StartSet: map[string]map[string]any{"flight": {"tries": int64(2), "wish": map[string]any{"city": "<Oslo>"}}},
	}},
}

func TestWriteState(t *testing.T) {
	def := parse(t, sample(t, "everything.yaml"))
	data, err := render.XML(def, runState)
	require.NoError(t, err)
	flat := strings.Join(strings.Fields(string(data)), " ")
	for _, want := range []string{
		`<ActivityRef Id="flight" State="executed" usedUUID="airline"/> <ActivityRef Id="hotel"/>`,
		`<Activity Id="wishes" Into="wish" Reopen="true" State="executed">`,
		`initTime="2026-12-20T10:00:00Z"`,
		`<TransactionStartSet> <ActivityDataSet ActivityRefId="flight"> <DataField Id="tries">`,
		`<InitialValue>{"city": "&lt;Oslo&gt;"}</InitialValue>`,
	} {
		assert.Contains(t, flat, want)
	}
	requireSame(t, def, parse(t, string(data)))
}

func FuzzParse(f *testing.F) {
	for _, name := range samples {
		f.Add([]byte(sample(f, name)))
	}
	f.Add([]byte(write(f, parse(f, sample(f, "everything.yaml")), dpdl.XML)))
	f.Add([]byte(`{"dpdl": 1, "data": {"a": [1.0, "\ud83d\ude00"]}, "steps": [{"id": "a", "call": "b"}]}`))
	f.Fuzz(func(t *testing.T, data []byte) {
		def, _, err := dpdl.Parse(data, dpdl.Options{})
		if err != nil {
			for _, line := range problems(t, err) {
				require.Regexp(t, `^[1-9]\d*:[1-9]\d*: [^\x00-\x1f]+$`, line)
			}
			return
		}
		write(t, def, dpdl.Mermaid)
		write(t, def, dpdl.Dot)
		requireSame(t, def, parse(t, write(t, def, dpdl.YAML)))
		if text, err := dpdl.Write(def, dpdl.XML); err != nil {
			require.ErrorContains(t, err, "missing or repeated")
		} else {
			requireSame(t, def, parse(t, string(text)))
		}
	})
}
