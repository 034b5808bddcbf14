package load_test

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sojourn-engine/sojourn/internal/dpdl/load"
	"github.com/sojourn-engine/sojourn/process"
)

func TestAChoreographyIsBoundedLikeADefinition(t *testing.T) {
	const head, send = "choreography: c\nroles: [A, B]\nvariables: {x: 0}\n", "interaction: o, from: A, to: B"
	performed := "}}\ndo: [" + strings.Repeat("{perform: p}, ", 20) + "{" + send + "}]"
	for text, want := range map[string]string{
		"do: {" + send + ", request: {check: x > 1 && x < 100}, respond: {check: x > 2 && x < 100}}":         "over the limit expressionBytes (20)",
		"choreographies: {p: {assign: {x: " + strings.Repeat("a", 100) + "}" + performed:                     "over the limit definitionBytes (1000)",
		"choreographies: {p: {" + send + ", responses: {" + strings.Repeat("a", 100) + ": true}" + performed: "over the limit definitionBytes (1000)",
	} {
		_, err := load.Choreography([]byte(head+text), process.Limits{})
		require.NoError(t, err)
		_, err = load.Choreography([]byte(head+text), process.Limits{DefinitionBytes: 1000, ExpressionBytes: 20})
		assert.ErrorContains(t, err, want)
	}
}

func TestACostlyConstantStillDecides(t *testing.T) {
	const text = "{choreography: c, roles: [Buyer, Seller], do: {workunit: {interaction: pay, from: Buyer, to: Seller}, guard: 'lists.range(5000).size() > 0'}}"
	model, err := load.Choreography([]byte(text), process.Limits{})
	require.NoError(t, err)
	other, err := load.Choreography([]byte(strings.Replace(text, "> 0", "< 0", 1)), process.Limits{})
	require.NoError(t, err)
	assert.NotEqual(t, converse(t, other, "pay"), converse(t, model, "pay"))
}

func TestInputIsHeldToValueBytes(t *testing.T) {
	limits := process.Limits{ValueBytes: 60, Nesting: 2}
	for text, want := range map[string]string{
		"a: " + strings.Repeat("x", 60):                      "1:1: the file is over the limit valueBytes (60)",
		"a: &a " + strings.Repeat("x", 30) + "\nb: [*a, *a]": "2:9: what the aliases stand for is over the limit valueBytes (60)",
		"a: [[[1]]]": "over the limit nesting (2)",
		"[1]":        "expected a map",
	} {
		_, _, err := load.Values([]byte(text), nil, limits)
		assert.ErrorContains(t, err, want)
	}
	values, _, err := load.Values([]byte("e\u0301: {e\u0301: 1}"), nil, limits)
	require.NoError(t, err)
	assert.Equal(t, map[string]any{"é": map[string]any{"e\u0301": int64(1)}}, values, "a variable is a name, and a key inside it is data")
}

func TestOnlyAnInputInJSONMayBeDense(t *testing.T) {
	const most = 1 << 16
	limits := process.Limits{DefinitionBytes: 1 << 20, ValueBytes: 1 << 20}
	list := func(n int) string { return "[" + strings.Repeat("1,", n-1) + "1]" }
	field := func(id string) string {
		return `<DataField Id="` + id + `"><InitialValue>` + list(most/2) + `</InitialValue></DataField>`
	}
	for _, text := range []string{
		`{"dpdl": 1, "data": {"a": ` + list(most) + `}}`,
		"dpdl: 1\ndata:\n a:\n" + strings.Repeat(" -\n", most),
		"dpdl: 1\ndata: {a: &a " + list(most/64) + ", b: [" + strings.Repeat("*a,", 64) + "]}",
		`<Package><WorkflowProcesses><WorkflowProcess><DataFields>` + field("a") + field("b") + `</DataFields></WorkflowProcess></WorkflowProcesses></Package>`,
	} {
		_, err := load.Definition([]byte(text), limits)
		assert.Regexp(t, `^\d+:\d+: the file has more than 65536 values.*raise the limit definitionBytes \(1048576\), which this bound follows$`, err, "%.40s", text)
	}
	values, _, err := load.Values([]byte("{\"e\u0301\": "+list(most)+"}"), nil, limits)
	require.NoError(t, err)
	assert.Len(t, values["é"], most)
}

func TestAChoreographyIsToldFromAProcess(t *testing.T) {
	for text, want := range map[string]bool{
		"choreography: c": true, purchaseInCDL(t): true,
		"dpdl: 1": false, "description: a choreography": false, "<Package Id='choreography'/>": false, "<package": false,
	} {
		assert.Equal(t, want, load.IsChoreography([]byte(text), process.Limits{}), text)
	}
}
