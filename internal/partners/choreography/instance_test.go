package choreography_test

import (
	"encoding/json"
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	. "github.com/sojourn-engine/sojourn/internal/partners/choreography"
	"github.com/sojourn-engine/sojourn/process"
)

const rentals = `[<rent>, <back>]
across:
  once: {key: data.n, initial: false, on: [{operation: rent, check: "!state", set: true}, {operation: back, set: false}]}`

// Each log is judged at the 100th second. A verdict is that of the last record's
// instance, and lists each violation as kind:message:role.
func TestVerdicts(t *testing.T) {
	for body, logs := range map[string]map[string]string{
		"[<quote,>, <order,>]": {
			"quote quote' order order'": "complete",
			"quote order quote'":        "erroneous order:2:A",
			"order order' order'":       "erroneous order:1:A order:2: order:3:B",
			"quote quote":               "erroneous order:2:A",
			"quote#1 quote#2":           "valid",
			"quote'":                    "erroneous order:1:B",
		},
		"[<a>, {choice: [<b>, noAction]}, <c>]":                      {"a c": "complete", "a b c": "complete", "a c b": "erroneous order:3:A"},
		"[<a>, {workunit: <b>, guard: false}, <c>]":                  {"a c": "complete", "a b": "erroneous order:2:A"},
		"[<a>, {workunit: <b>, guard: false, block: true}, <c>]":     {"a c": "erroneous order:2:A"},
		"[<a>, {workunit: <b>, guard: unknown, repeat: unknown}]":    {"a": "complete", "a b b b": "complete"},
		"[{choice: [[<a>, <b>], [<a>, <c>]]}]":                       {"a b": "complete", "a c": "complete", "a b c": "erroneous order:3:A"},
		"[{parallel: [[<a>, {choice: [<b>, noAction]}], <c>]}, <d>]": {"a c b d": "complete", "c a d b": "erroneous order:4:A", "a d": "erroneous order:2:A"},
		"[{perform: p}, {perform: p}]\nchoreographies: {p: <a>}":     {"a": "valid", "a a": "complete"},
		"[<a, request: false>]":                                      {"a'": "complete", "a": "erroneous order:1:A"},

		`[{workunit: [<a>, {assign: {x: "${x + 1}"}}], repeat: x != 2}, <b>]`:                  {"a a b": "complete", "a b": "erroneous order:2:A", "a a a": "erroneous order:3:A"},
		`[{parallel: [[<a>, {assign: {x: 1}}], {workunit: <b>, guard: x == 1, block: true}]}]`: {"a b": "complete", "b": "erroneous order:1:A"},
		`[{workunit: {assign: {x: "${x + 1}"}}, repeat: true}, <a>]`:                           {"a": "erroneous limit:1:"},
		`[<a, responses: {yes: {set: {x: 1}}, no: {}}>, {workunit: <b>, guard: x == 1}]`: {
			"a a'yes": "valid", "a a'no b": "erroneous order:3:A", "a a' b": "complete", "a a'maybe": "erroneous order:2:B",
		},
		`[<a, request: {set: {x: "${data.n}"}}, respond: {check: data.n == x}>]`: {
			"a=3 a'=3": "complete", "a=3 a'=4": "erroneous data:2:B", "a": "erroneous data:1:A", "a=? a'=4": "complete", "a=3 a'=?": "complete",
		},
		rentals: {"rent=1#1 rent=1#2": "erroneous across:1:A", "rent=1#1 rent=2#2": "valid", "rent=1#1 back=1#1 rent=1#2": "valid", "back=1#1 rent=1#1 back=1#3 rent=1#2": "erroneous across:1:A"},

		"[<a, within: 5s>]":                                            {"a@2 a'@7": "complete", "a@2 a'@8": "timed-out timeout:0:B", "a@2": "timed-out timeout:0:B", "a@95": "valid"},
		"[<a>, <b, deadline: 2026-12-20T10:00:09Z>]":                   {"a": "timed-out timeout:0:A", "a b": "timed-out timeout:0:B", "a b b'": "complete", "a@20": "timed-out timeout:0:"},
		"[<a>, {choice: [<b, deadline: 2026-12-20T10:00:09Z>, <c>]}]":  {"a": "valid", "a c@50": "complete", "a b@50": "timed-out timeout:2:A"},
		"[{choice: [[<a, within: 5s>, <b>], [<a, within: 9s>, <c>]]}]": {"a a'@7 c@8": "complete", "a a'@7 b@8": "erroneous order:3:A", "a": "timed-out timeout:0:B"},
	} {
		m := compiled(t, body)
		for log, want := range logs {
			assert.Equal(t, want, summary(play(t, m, records(log), second(100)).Verdict()), "%s in %s", log, body)
		}
	}
}

func TestAnInstanceCanBeAskedAboutThePast(t *testing.T) {
	in := play(t, compiled(t, "[{workunit: <a, within: 5s>, repeat: unknown}]"), records("a a' a a' a"), second(100))
	for at, want := range map[int]State{-1: Valid, 0: Valid, 1: Complete, 2: Valid, 3: Complete, 8: Valid, 10: TimedOut} {
		assert.Equal(t, want, in.VerdictAt(second(at)).State, at)
	}
}

func TestStateIsBounded(t *testing.T) {
	m := compiled(t, "[{workunit: <a,>, repeat: unknown}]")
	in := m.Start("i")
	for i, r := range records(strings.Repeat("a a' wrong ", 2000) + "a'") {
		r.ID = fmt.Sprint(i)
		_, err := in.Receive(r)
		require.NoError(t, err)
		in.Step(nil, 0)
	}
	assert.Less(t, len(in.Encode()), 10<<10)
	assert.True(t, slices.ContainsFunc(in.Verdict().Violations, func(v Violation) bool { return v.Role == "B" }), "the last offender is still named")

	shared := store{}
	in = compiled(t, rentals).Start("i")
	for i, r := range records("rent=1 back=1") {
		_, _ = in.Receive(r)
		in.Step(shared, 0)
		assert.Len(t, shared, 2*(1-i), "a key, and the rule's count of bytes")
	}
	_, err := m.Restore(in.Encode())
	assert.ErrorContains(t, err, "another version")
}

func TestTheWindowOrdersRecords(t *testing.T) {
	m := compiled(t, "[<a>, {choice: [{interaction: b, from: B, to: C, respond: false}, noAction]}, <c>]")
	verdict := func(log string, window, skew time.Duration) string {
		v := NewVerifier(m, window, skew, func(Violation) {})
		for _, r := range records(log) {
			if r.ID = r.Operation; r.Operation == "b" {
				r.From, r.To = "B", "C"
			}
			_, err := v.Add(r)
			require.NoError(t, err)
		}
		return summary(v.Finish(time.Time{})["i"].Verdict())
	}
	assert.Equal(t, "complete", verdict("c@3 a@1 b@2 a@1", time.Minute, 0), "by time, and once")
	assert.Equal(t, "complete", verdict("b@1 a@1 c@2", time.Minute, 0), "a request before the call that serves it")
	assert.Equal(t, "erroneous order:1:B", verdict("b@1 a@2 c@5", time.Minute, 0))
	assert.Equal(t, "complete", verdict("b@1 a@2 c@5", 0, time.Second), "within the skew")
	assert.Equal(t, "complete", verdict("a@0 c@5 b@6", 0, time.Second), "though c could be accepted first")
	assert.Equal(t, "erroneous order:3:B", verdict("a@0 c@5 b@7", 0, time.Second), "beyond the skew")
	assert.Equal(t, "erroneous order:1:A", verdict("c@1 a@2", 0, time.Minute), "one clock has no skew")
	assert.Equal(t, "erroneous order:3: order:4:A", verdict("a@0 c@5 d@99 b@2", time.Second, 0), "a late record blames nobody")
}

func TestBadLinesAreExplained(t *testing.T) {
	const rest = `"from": "A", "to": "B", "operation": "a", "action": "request", "time": "2026-12-20T10:00:00Z"}`
	for line, want := range map[string]string{
		`[]`:                         "a record is a JSON object",
		`{"instance": `:              "invalid JSON",
		`{"instance": 7}`:            `"instance" must be text`,
		`{"unread": 7}`:              `"unread" must be true or false`,
		`{"time": "noon"}`:           `"time" is "noon"`,
		`{` + rest:                   `"instance" is missing`,
		`{"data": "\ud83d", ` + rest: `"data": `,
		`{"instance": "i", ` + strings.Replace(rest, "2026", "9999", 1): "between the years",
	} {
		_, err := ParseRecord([]byte(line), process.Limits{})
		assert.ErrorContains(t, err, want, line)
	}
}

func FuzzParseRecord(f *testing.F) {
	f.Add([]byte(`{"id": "1", "instance": "i", "from": "A", "to": "B", "operation": "rent", "action": "request", "time": "2026-12-20T10:00:00Z", "data": {"n": 1.5}}`))
	m := compiled(f, rentals)
	f.Fuzz(func(t *testing.T, line []byte) {
		r, err := ParseRecord(line, process.Limits{})
		if err != nil {
			return
		}
		written, err := json.Marshal(r)
		require.NoError(t, err)
		again, err := ParseRecord(written, process.Limits{})
		require.NoError(t, err)
		assert.Equal(t, summary(play(t, m, []Record{r}, epoch).Verdict()), summary(play(t, m, []Record{again}, epoch).Verdict()))
	})
}
