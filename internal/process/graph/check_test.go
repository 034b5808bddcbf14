package graph_test

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sojourn-engine/sojourn/internal/dpdl/load"
	"github.com/sojourn-engine/sojourn/internal/process/graph"
	"github.com/sojourn-engine/sojourn/process"
)

// A finding is a definition from "steps:" on, with a ‸ at the place of each
// message, followed by all the messages that it draws.
type finding []string

func (f finding) expected() (string, process.Problems) {
	text, marks := unmark(whole(f[0]))
	var want process.Problems
	for i, message := range f[1:] {
		want = append(want, process.Problem{Pos: marks[i], Message: message})
	}
	return text, want
}

func assertRefused(t *testing.T, findings []finding) {
	for _, f := range findings {
		text, want := f.expected()
		_, err := load.Definition([]byte(text), process.Limits{})
		assert.EqualError(t, err, want.Error(), text)
	}
}

const (
	abc    = "[{id: a, call: x}, {id: b, call: x}, {id: c, call: x}]\ntransactions: "
	forked = "[{id: p, parallel: [{id: a, call: x}, {id: b, call: x}]}, {id: c, call: x}]\ntransactions: "
	// Two paths, a b and c d, that meet only where the process ends.
	apart = "[{id: a, call: x}, {id: b, call: x}, {id: c, after: [], call: x}, {id: d, call: x}]\ntransactions: "
)

func TestMistakesInSteps(t *testing.T) {
	assertRefused(t, []finding{
		{`‸[]`, `the process has no steps`},
		{`[‸{call: x}]`, `the step needs an id`},
		{`[{id: ‸"a\tb", call: x}]`, `the id "a\tb" has a control character`},
		{"[{id: a, call: x},\n {id: ‸a, call: y}]", `the id "a" is repeated (see line 3)`},
		{`[{id: a, call: ‸""}, {id: b, await: ‸""}]`, `call needs a name`, `await needs a name`},
		{`[{id: a, sleep: ‸soon}]`, `"soon" is neither a duration (90s, 2d, PT10M) nor a date and time (2027-03-01T08:00:00Z)`},
		{`[{id: a, sleep: ‸2027-03-01 08:00 CET}]`, `"2027-03-01 08:00 CET" is neither a duration (90s, 2d, PT10M) nor a date and time (2027-03-01T08:00:00Z)`},
		{`[{id: a, alternatives: ‸[]}]`, `alternatives needs at least one entry`},
		{`[{id: a, loop: ‸{steps: []}}]`, `a loop needs either while or until`},
		{`[{id: a, loop: ‸{while: "true", until: "true"}}]`, `a loop needs either while or until`},
		{`[{id: a, each: ‸{steps: []}}]`, `each needs in, the list to go through`},
		{`[{id: a, choose: [‸{steps: []}, {when: "true", steps: []}]}]`, `only the last entry of choose may go without when`},
		{`[{id: a, call: x, providers: ‸{try: 2, keep: 3}}]`, `providers needs a try of 1 or more, and a keep of at most that`},
		{`[{id: a, call: x, proliferation: ‸near}]`, `proliferation is "near", but must be global or local, or a ${…} that gives one of them`},
		{`[{id: a, ask: ‸{title: hello}}]`, `ask needs a user`},
		{`[{id: a, ask: {user: u, fields: {f: {type: ‸time}}}}]`, `a field's type is one of text, number, bool, date, choice, not "time"`},
		{`[{id: a, ask: {user: u, fields: {f: ‸choice}}}]`, `the choice "f" needs options`},
	})
}

func TestMistakesInTheFlow(t *testing.T) {
	assertRefused(t, []finding{
		{`[{id: first, call: x}, {id: b, call: x, after: [‸frist]}]`, `unknown step "frist"; did you mean "first"?`},
		{`[{id: a, call: x, after: [‸a]}]`, `a cycle: a → a; use a loop to repeat`},
		{"[{id: a, call: x, after: [‸c]},\n {id: b, call: x}, {id: c, call: x}]", `a cycle: a → b → c → a; use a loop to repeat`},
		{
			`[{id: l, loop: {until: "true", steps: [{id: a, call: x}]}}, {id: b, call: x, after: [‸a]}]`,
			`"b" cannot follow "a": a transition cannot enter or leave a loop, an each, an alternative or undo steps`,
		},
		{"[{id: a, run: ‸shipp}]\nprocesses: {ship: {steps: [{id: a, call: x}]}}", `unknown subprocess "shipp"; did you mean "ship"?`},
		{
			"[{id: a, run: s, with: {itme: ‸1}}]\nprocesses: {s: {data: {item: 0}, steps: [{id: a, call: x}]}}",
			`subprocess "s" has no variable "itme"; did you mean "item"?`,
		},
		{
			"[{id: a, run: s}]\nprocesses: {s: {steps: [{id: a, run: t}]}, t: {steps: [{id: a, run: ‸s}]}}",
			`a cycle: subprocess "s" runs itself; use a loop to repeat`,
		},
		// A mistake is told once, however often its subprocess is run: twice, or never.
		{"[{id: a, run: s}, {id: b, run: s}]\nprocesses: {s: {steps: [{id: a, call: x, if: ‸no_such}]}}", `unknown variable "no_such"`},
		{"[{id: a, call: x}]\nprocesses: {s: {steps: [{id: a, call: x, if: ‸no_such}]}}", `unknown variable "no_such"`},
	})
}

func TestMistakesInNames(t *testing.T) {
	assertRefused(t, []finding{
		{`[{id: a, call: x, into: ‸steps}]`, `a variable cannot be named steps: expressions use that name for steps.ID.peer`},
		{`[{id: a, call: x, into: ‸a.b}]`, `"a.b" cannot name a variable: use letters, digits and _`},
		{`[{id: a, call: x, into: total, with: {n: ‸"${totl}", m: ‸"${z}"}}]`, `unknown variable "totl"; did you mean "total"?`, `unknown variable "z"`},
		{`[{id: a, call: x, if: ‸"peer.name == 'x'"}]`, `unknown variable "peer"`},
		{`[{id: a, call: x, if: ‸"1 +"}]`, `expression "1 +": syntax error: it ends too early`},
		{`[{id: a, call: x, with: {k: [1, {deep: ‸"${1 +}"}]}}]`, `expression "1 +": syntax error: it ends too early`},
		{`[{id: a, call: x, peer: ‸"${steps.nobody.peer}"}]`, `unknown step "nobody"`},
		{`[{id: e, each: {in: "[1]", steps: [{id: a, call: x, into: v}]}}, {id: b, call: x, if: ‸v}]`, `unknown variable "v"`},
		{
			`[{id: e, each: {in: "[1]", steps: [{id: a, call: x}]}}, {id: b, call: x, peer: ‸"${steps.a.peer}"}]`,
			`steps.a cannot be read here, outside its each or its undo steps`,
		},
		{"[{id: a, run: s, into: v}]\nprocesses: {s: {steps: [{id: a, call: x, if: ‸v}]}}", `unknown variable "v"`},
	})
	_, err := load.Definition([]byte(whole(`[{id: a, call: x, if: "${true}"}]`)), process.Limits{})
	assert.ErrorContains(t, err, "; write this expression without ${ }")
}

func TestRaces(t *testing.T) {
	assertRefused(t, []finding{
		{`[{id: p, parallel: [{id: a, call: x, into: v}, {id: b, set: {v: ‸1}}]}]`, `step "b" writes "v", which step "a" writes in a parallel branch`},
		{`[{id: p, parallel: [{id: a, call: x, if: ‸v}, {id: b, call: x, into: v}]}]`, `step "a" reads "v", which step "b" writes in a parallel branch`},
		{
			`[{id: l, loop: {until: "true", steps: [{id: a, call: x, into: v}]}}, {id: b, after: [], call: x, with: {n: ‸"${v}"}}]`,
			`step "b" reads "v", which step "a" writes in a parallel branch`,
		},
		{`[{id: p, parallel: [{id: a, call: x}, {id: b, call: x, peer: ‸"${steps.a.peer}"}]}]`, `step "b" reads "steps.a", which step "a" writes in a parallel branch`},
		{
			"[{id: e, each: {in: '[1]', steps: [{id: a, call: x, into: ‸v}]}}]\ndata: {v: 0}",
			`the parallel branches of an each would all write "v", which is declared outside it; write a variable of their own and use collect`,
		},
	})
}

func TestExclusivePathsThatCrossRaceOnlyAfterAFork(t *testing.T) {
	const crossing = `[{id: s, route: true, split: one},
 {id: a, after: [{step: s, when: "1 > 0"}], route: true, split: one},
 {id: b, after: [s], route: true, split: SPLIT},
 {id: c, after: [{step: a, when: "1 > 0"}, {step: b, when: "1 > 0"}], set: {v: 1}},
 {id: d, after: [a, b], set: {v: 2}}]`
	_, err := load.Definition([]byte(whole(strings.Replace(crossing, "SPLIT", "one", 1))), process.Limits{})
	require.NoError(t, err)
	_, err = load.Definition([]byte(whole(strings.Replace(crossing, "SPLIT", "all", 1))), process.Limits{})
	assert.ErrorContains(t, err, "in a parallel branch")
}

func TestMistakesInTransactionKeys(t *testing.T) {
	assertRefused(t, []finding{
		{abc + `[‸{type: SPHERE, steps: [a]}]`, `the transaction needs an id`},
		{abc + `[{id: t, type: SPHERE, steps: [a]}, {id: ‸t, type: SPHERE, steps: [b]}]`, `the transaction id "t" is repeated`},
		{abc + `[‸{id: t, steps: [a]}]`, `the transaction needs a type: one of SEQUENCE, JOIN, FST, ATOMIC, SPHERE`},
		{abc + `[{id: t, type: ‸SAGA, steps: [a]}]`, `type is "SAGA", but must be one of SEQUENCE, JOIN, FST, ATOMIC, SPHERE`},
		{abc + `[‸{id: t, type: SPHERE}]`, `transaction "t" has no steps`},
		{abc + `[{id: t, type: SPHERE, steps: [a, ‸z]}]`, `unknown step "z"`},
		{
			abc + `[{id: t, type: SPHERE, steps: [a], compensation: ‸x, onFailure: ‸x, nesting: ‸x, order: ‸x, backout: ‸x, proliferation: ‸x}]`,
			`compensation is "x", but must be one of DISCRETE, GLOBAL, RERUN`,
			`onFailure is "x", but must be one of fail, continue`,
			`nesting is "x", but must be one of deep, shallow`,
			`order is "x", but must be one of reverse, parallel`,
			`backout is "x", but must be retry or undo or rerun, or a ${…} that gives one of them`,
			`proliferation is "x", but must be sphere or cascading, or a ${…} that gives one of them`,
		},
		{abc + `[{id: t, type: SEQUENCE, steps: [a], retries: ‸-1}]`, `a number of retries cannot be negative`},
		{abc + `[{id: t, type: SEQUENCE, steps: [a], forwardRetries: ‸-1}]`, `a number of retries cannot be negative`},
		{abc + `[{id: t, type: SEQUENCE, steps: [a], backout: ‸undo, iterate: ‸false}]`, `only a SPHERE has backout`, `only a SPHERE has iterate`},
		{abc + `[{id: t, type: SEQUENCE, steps: [a], compensation: ‸GLOBAL}]`, `compensation: GLOBAL needs undo steps`},
		{abc + `[{id: t, type: SEQUENCE, steps: [a], compensation: RERUN, undo: ‸[{id: u, call: x}]}]`, `undo steps need compensation: GLOBAL, not RERUN`},
		{
			abc + `[{id: t, type: ATOMIC, steps: [a], compensation: ‸RERUN}]`,
			`an ATOMIC transaction is rolled back by its services; SEQUENCE, JOIN or SPHERE can have a compensation`,
		},
	})
}

func TestAShapeThatBreaksItsTypeNamesOneThatFits(t *testing.T) {
	for _, c := range []struct {
		finding
		wrong, fits string
	}{
		{finding{forked + `[{id: t, type: ‸SEQUENCE, steps: [a, b]}]`, `SEQUENCE "t" cannot hold both "a" and "b", which may run at the same time; JOIN would fit`}, "SEQUENCE", "JOIN"},
		{finding{apart + `[{id: t, type: ‸SEQUENCE, steps: [a, c]}]`, `SEQUENCE "t" cannot hold both "a" and "c", which may run at the same time; FST would fit`}, "SEQUENCE", "FST"},
		{finding{
			"[{id: e, each: {in: '[1]', steps: [{id: a, call: x}]}}]\ntransactions: [{id: t, type: ‸SEQUENCE, steps: [e]}]",
			`SEQUENCE "t" cannot hold step "a", which runs for many items at once; JOIN would fit`,
		}, "SEQUENCE", "JOIN"},
		{finding{abc + `[{id: t, type: ‸JOIN, steps: [a, b]}]`, `the members of JOIN "t" never run side by side, so they meet in no join; SEQUENCE would fit`}, "JOIN", "SEQUENCE"},
		{finding{
			abc + `[{id: t, type: FST, transactions: [{id: u, type: ‸ATOMIC, steps: [a]}]}]`,
			`FST "t" is made of SEQUENCE and JOIN transactions, not of ATOMIC; a SPHERE can hold any`,
		}, "FST", "SPHERE"},
		{finding{
			abc + `[{id: t, type: FST, transactions: [{id: u, type: SEQUENCE, steps: [a, b]}, {id: v, type: SEQUENCE, steps: ‸[b, c]}]}]`,
			`"u" and "v" overlap, which the parts of FST "t" cannot; SPHERE would fit`,
		}, "FST", "SPHERE"},
		{finding{abc + `[{id: t, type: ‸ATOMIC, steps: [a, c]}]`, `step "b" lies between the members of ATOMIC transaction "t"; make it a member, or use a SPHERE`}, "ATOMIC", "SPHERE"},
		{finding{apart + `[{id: t, type: ‸ATOMIC, steps: [b, d]}]`, `ATOMIC "t" needs one common predecessor, but "b" and "d" follow different steps; JOIN or FST would fit`}, "ATOMIC", "JOIN"},
		{finding{
			"[{id: a, sleep: 1s}]\ntransactions: [{id: t, type: ‸ATOMIC, steps: [a]}]",
			`ATOMIC "t" holds automatic steps only, and "a" would keep its services prepared while it waits; SEQUENCE, JOIN or SPHERE would fit`,
		}, "ATOMIC", "SEQUENCE"},
	} {
		assertRefused(t, []finding{c.finding})
		text, _ := unmark(c.finding[0])
		compiled(t, strings.Replace(text, c.wrong, c.fits, 1))
	}
}

func TestMistakesInTransactionShapes(t *testing.T) {
	assertRefused(t, []finding{
		{abc + `[{id: t, type: SEQUENCE, steps: [a, c], backoutProtected: ‸true}]`, `transaction "t" cannot be backoutProtected: a path leaves it through "b" and comes back`},
		{
			"[{id: a, call: x, undo: [{id: u, call: x}]}]\ntransactions: [{id: t, type: SPHERE, steps: [a], undo: [{id: v, call: x}]}, {id: w, type: SPHERE, steps: [‸u]}]",
			`unknown step "u"`,
		},
		{
			"[{id: a, call: x, undo: false}]\ntransactions: [{id: t, type: ‸ATOMIC, steps: [a]}]",
			`ATOMIC "t" rolls back all of its members, so "a" cannot have undo: false or reopen`,
		},
		{
			"[{id: a, call: x}, {id: l, loop: {until: 'true', steps: [{id: b, call: x}]}}]\ntransactions: [{id: t, type: ‸ATOMIC, steps: [a, b]}]",
			`ATOMIC "t" has members both inside and outside a loop, an each or an alternative; name that whole step`,
		},
		{
			abc + `[{id: t, type: ATOMIC, steps: [a, b]}, {id: u, type: SPHERE, steps: ‸[b, c]}]`,
			`"u" shares some steps with ATOMIC "t", which commits as one; hold all of its steps or none`,
		},
		{
			apart + `[{id: t, type: FST, steps: [a, d], backoutProtected: true}, {id: u, type: FST, steps: [c, b], backoutProtected: ‸true}]`,
			`transaction "u" cannot lock what follows it: "d" and its members would wait for each other`,
		},
	})
}

func TestWarnings(t *testing.T) {
	const consumer = "[{id: a, call: x, into: v}, {id: b, call: x}, {id: side, after: [a], call: x, if: v}]\ntransactions: "
	for _, f := range []finding{
		{
			`[{id: s, set: {n: 1}}, {id: a, after: [{step: s, when: n > 0}], set: {v: 1}}, {id: b, after: [{step: s, when: n < 0}], set: {v: ‸2}}]`,
			`step "b" writes "v", which step "a" writes in parallel if both conditions hold; split: one rules that out`,
		},
		{abc + `[{id: t, type: SEQUENCE, steps: [a, c], retries: ‸1}]`, `step "b" lies between members of "t" and is not repeated when they are, so it may hold stale data`},
		{
			"[{id: a, call: x}, {id: b, call: x}, {id: side, after: [a], call: x}]\ntransactions: [{id: t, type: SEQUENCE, steps: [a, b], retries: ‸1}]",
			`step "side" follows a member of "t" and is not repeated when that is, so it may hold stale data`,
		},
		{
			consumer + `[‸{id: t, type: SPHERE, steps: [a, b]}, {id: u, type: SPHERE, steps: [side]}]`,
			`step "side" follows a member of "t" and is not repeated when that is, so it may hold stale data`,
		},

		// These are sound, and draw nothing.
		{consumer + `[{id: t, type: SPHERE, steps: [a, b], proliferation: cascading}, {id: u, type: SPHERE, steps: [side]}]`},
		{`[{id: s, set: {n: 1}, split: one}, {id: a, after: [{step: s, when: n > 0}], set: {v: 1}}, {id: b, after: [s], set: {v: 2}}]`},
		{`[{id: c, choose: [{when: "true", steps: [{id: a, set: {v: 1}}]}, {steps: [{id: b, set: {v: 2}}]}]}]`},
		{`[{id: c, alternatives: [{id: a, set: {v: 1}}, {id: b, set: {v: "${error.kind}"}}]}]`},
		{`[{id: s, set: {v: 1}}, {id: p, parallel: [{id: a, call: x, if: v > 0}, {id: b, call: x, if: v > 0}]}, {id: c, set: {v: 2}}]`},
		{"[{id: p, parallel: [{id: a, run: s}, {id: b, run: s}]}]\nprocesses: {s: {steps: [{id: a, set: {v: 1}}]}}"},
		{"[{id: c, choose: [{when: 'true', steps: [{id: a, call: x}]}, {steps: [{id: b, call: x}]}]}]\ntransactions: [{id: t, type: SEQUENCE, steps: [a, b]}]"},
		{abc + `[{id: t, type: SEQUENCE, steps: [a, b], retries: 1}]`},
		{abc + `[{id: t, type: SEQUENCE, steps: [a, c]}]`},
	} {
		text, want := f.expected()
		g, err := load.Definition([]byte(text), process.Limits{})
		if assert.NoError(t, err, text) {
			assert.Equal(t, want.Error(), g.Warnings.Error(), text)
		}
	}
}

// No reader gives these definitions, but a program or another peer may.
func TestMistakesOfDefinitionsWithoutASource(t *testing.T) {
	sub := process.Definition{Name: "s", Steps: calls(1, nil)}
	_, err := graph.Compile(&process.Definition{
		Data: map[string]any{"v": make(chan int)},
		Steps: []process.Step{
			{ID: "a", Kind: "jump"},
			{ID: "a", Kind: process.Call, Target: "x", Reopen: true},
			{ID: "b", Kind: process.Route, Providers: &process.Contest{Try: 1}},
		},
		Processes: []process.Definition{sub, sub},
	}, process.Limits{})
	var problems process.Problems
	require.ErrorAs(t, err, &problems)
	assert.Contains(t, problems[0].String(), "data v: ")
	assert.EqualError(t, problems[1:], `only a call can have providers
only ask and alternatives can have reopen
the id "a" is repeated
the process needs a name
the step is of no known kind
there is already a subprocess named "s"`)
}
