package choreography_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	. "github.com/sojourn-engine/sojourn/internal/partners/choreography"
)

// A term is a model for the enumerator, which shares nothing with the verifier. It
// rewrites terms one small step at a time, unobserved ones too, and lists every trace.
type term struct {
	op            string // send, call, set, seq, par, alt, unit or again
	name          string
	value         int
	guard, repeat string
	block         bool
	parts         []*term
}

type move struct {
	message string // "" if unobserved
	rest    *term  // nil at the end
	x       int
}

func outcomes(condition string, x int) []bool {
	if condition == "unknown" {
		return []bool{true, false}
	}
	return []bool{condition == "true" || condition == fmt.Sprint("x == ", x)}
}

func (t *term) moves(x int) (all []move) {
	switch t.op {
	case "send":
		return []move{{t.name, nil, x}}
	case "call":
		return []move{{t.name, &term{op: "send", name: t.name + "'"}, x}}
	case "set":
		return []move{{"", nil, t.value}}
	case "alt":
		for _, part := range t.parts {
			all = append(all, move{"", part, x})
		}
	case "unit":
		for _, holds := range outcomes(t.guard, x) {
			if holds {
				all = append(all, move{"", &term{op: "seq", parts: append(slices.Clone(t.parts), &term{op: "again", parts: []*term{t}})}, x})
			} else if !t.block {
				all = append(all, move{"", nil, x})
			}
		}
	case "again":
		for _, holds := range outcomes(t.parts[0].repeat, x) {
			all = append(all, move{"", map[bool]*term{true: t.parts[0]}[holds], x})
		}
	default:
		if len(t.parts) == 0 {
			return []move{{"", nil, x}}
		}
		for i, part := range t.parts[:map[string]int{"seq": 1, "par": len(t.parts)}[t.op]] {
			for _, m := range part.moves(x) {
				parts := slices.Clone(t.parts)
				parts[i] = m.rest
				if m.rest = (&term{op: t.op, parts: slices.DeleteFunc(parts, func(p *term) bool { return p == nil })}); len(m.rest.parts) == 1 {
					m.rest = m.rest.parts[0]
				}
				all = append(all, m)
			}
		}
	}
	return all
}

func (t *term) String() string {
	if t == nil {
		return "end"
	}
	var texts []string
	for _, part := range t.parts {
		texts = append(texts, part.String())
	}
	parts := "[" + strings.Join(texts, ", ") + "]"
	switch t.op {
	case "send":
		return "<" + t.name + ">"
	case "call":
		return "<" + t.name + ",>"
	case "set":
		return fmt.Sprintf("{assign: {x: %d}}", t.value)
	case "unit":
		return fmt.Sprintf("{workunit: %s, guard: %s, repeat: %s, block: %t}", parts, t.guard, t.repeat, t.block)
	}
	return "{" + map[string]string{"seq": "sequence", "par": "parallel", "alt": "choice"}[t.op] + ": " + parts + "}"
}

// traces returns every log of up to so many messages that t allows, and whether it is complete.
func (t *term) traces(most int) map[string]bool {
	found, seen := map[string]bool{}, map[string]bool{}
	var visit func(t *term, x int, log string, length int)
	visit = func(t *term, x int, log string, length int) {
		key := fmt.Sprint(log, x, t)
		if length > most || seen[key] {
			return
		}
		if seen[key], found[log] = true, found[log] || t == nil; t == nil {
			return
		}
		for _, m := range t.moves(x) {
			if m.message == "" {
				visit(m.rest, m.x, log, length)
			} else {
				visit(m.rest, m.x, log+" "+m.message, length+1)
			}
		}
	}
	visit(t, 0, "", 0)
	return found
}

func randomTerm(r *rand.Rand, size int) *term {
	pick := func(words ...string) string { return words[r.IntN(len(words))] }
	if size <= 1 {
		return &term{op: pick("send", "send", "call", "set", "set", "seq"), name: pick("a", "b", "c"), value: r.IntN(2)}
	}
	left := 1 + r.IntN(size-1)
	return &term{
		op: pick("seq", "seq", "par", "alt", "unit", "unit"), parts: []*term{randomTerm(r, left), randomTerm(r, size-left)}, block: r.IntN(3) == 0,
		guard: pick("true", "false", "unknown", "x == 0", "x == 1"), repeat: pick("false", "false", "unknown", "x == 0", "x == 1"),
	}
}

// Every allowed log is tried, and so is each with any one message put in or left out.
func TestTheVerifierAgreesWithATraceEnumerator(t *testing.T) {
	const longest = 4
	words := strings.Fields("a b c a' b' c'")
	message, states := map[string]Record{}, map[State]int{}
	for _, word := range words {
		message[word] = records(word)[0]
	}
	for seed := range uint64(100) {
		r := rand.New(rand.NewPCG(seed, 0))
		model := &term{op: "seq", parts: []*term{randomTerm(r, 2+r.IntN(6)), {op: "alt", parts: []*term{{op: "send", name: "c"}, {op: "seq"}}}}}
		m, allowed := compiled(t, model.String()), model.traces(longest+1)
		try := func(log []string) {
			in, taken, culprit, want := m.Start("i"), "", "", Valid
			for _, word := range log {
				_, _ = in.Receive(message[word])
				_, violation := in.Step(nil, 0)
				complete, ok := allowed[taken+" "+word]
				if ok {
					taken += " " + word
				}
				if want == Erroneous || !ok {
					want = Erroneous
				} else {
					want = map[bool]State{true: Complete, false: Valid}[complete]
				}
				if !ok && culprit == "" {
					culprit = message[word].From
				}
				if got := in.Verdict(); got.State != want || ok != (violation == nil) || !ok && got.Violations[0].Role != culprit {
					t.Fatalf("seed %d: %v after %q is %v, not %s: %+v\n%s", seed, log, taken, got, want, violation, model)
				}
			}
			states[want]++
		}
		for trace := range allowed {
			log := strings.Fields(trace)
			if try(log); len(log) > longest {
				continue
			}
			for i := range len(log) + 1 {
				try(slices.Concat(log[:i], log[min(i+1, len(log)):]))
				for _, word := range words {
					try(slices.Concat(log[:i], []string{word}, log[i:]))
				}
			}
		}
	}
	for _, state := range []State{Valid, Complete, Erroneous} {
		require.Greater(t, states[state], 1000, state)
	}
	t.Log(states)
}
