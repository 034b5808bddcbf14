package rules

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sojourn-engine/sojourn/recovery/coordinator"
)

const key = "a-key-of-enough-letters"

func begin(t testing.TB, a coordinator.Activation) *Transaction {
	tx, err := New(a)
	require.NoError(t, err)
	return tx
}

// join registers under the caller of that name, and gives r the role of its own name.
func (t *Transaction) join(caller string, r coordinator.Registration) error {
	under, found := t.Find(caller)
	if !found {
		under = Creator
	}
	if r.Key, r.Role = key, r.Name; r.Protocol == "" {
		r.Protocol = coordinator.ParticipantCompletion
	}
	_, err := t.Register(under, r)
	return err
}

// play takes events such as "f completed", "c chooses f", "e invalid" and "resolve skip".
func (t *Transaction) play(events string) error {
	for event := range strings.SplitSeq(events, ", ") {
		var err error
		switch words := strings.Fields(event); {
		case event == "":
		case event == "expiry":
			t.Expire()
		case event == "checked":
			err = t.Checked()
		case words[0] == "resolve":
			err = t.Resolve(words[1])
		case words[1] == "invalid":
			err = t.Invalidate(words[0], "it broke the protocol")
		case words[1] == "chooses":
			err = t.Receive(t.byName[words[0]], coordinator.Report{Message: "choose", Group: "x", Chosen: words[2:]})
		default:
			err = t.Receive(t.byName[words[0]], coordinator.Report{Message: words[1]})
		}
		if err != nil {
			return fmt.Errorf("%s: %w", event, err)
		}
	}
	return nil
}

// asks returns the stage and all open questions, as "finishing; cancel g; close r b".
func (t *Transaction) asks() string {
	names := map[string]string{}
	for _, p := range t.Participants {
		names[Asks(p.State)] += " " + p.Name
	}
	var parts []string
	for message, list := range names {
		if message != "" {
			parts = append(parts, message+list)
		}
	}
	slices.Sort(parts)
	return strings.Join(append([]string{t.Stage()}, parts...), "; ")
}

// tree is r calling b and c, b calling the non-vital e, and c owning the group of f and g.
func tree(t *testing.T, a coordinator.Activation, without string) *Transaction {
	a.Type = coordinator.MixedOutcome
	tx := begin(t, a)
	for i, r := range []coordinator.Registration{
		{Name: "r", Calls: 2}, {Name: "b", Calls: 1}, {Name: "c", Calls: 2}, {Name: "e", NonVital: true}, {Name: "f", Group: "x"}, {Name: "g", Group: "x"},
	} {
		if r.Name != without {
			require.NoError(t, tx.join(" rrbcc"[i:i+1], r))
		}
	}
	return tx
}

const (
	trunk = "r completed, b completed, c completed, "
	all   = trunk + "e completed, f completed, g completed, "
)

func TestTheTreeDecides(t *testing.T) {
	unregistered := tree(t, coordinator.Activation{}, "g")
	require.NoError(t, unregistered.play(trunk+"e completed, f completed, c chooses f"))
	assert.Equal(t, "preparing", unregistered.asks())
	require.NoError(t, unregistered.join("c", coordinator.Registration{Name: "g", Group: "x"}))
	assert.Equal(t, "finishing; cancel g; close r b c e f", unregistered.asks())

	for events, want := range map[string]string{
		all: "preparing",
		trunk + "c chooses f, e exit, f completed":                   "finishing; cancel g; close r b c f",
		trunk + "g completed, c chooses f, e exit, f completed":      "finishing; close r b c f; compensate g",
		trunk + "c chooses f, e exit, f completed, g completed":      "finishing; close r b c f; compensate g",
		trunk + "c chooses f, e exit, f cannotComplete":              "aborting; cancel g; compensate r b c",
		trunk + "g completed, c chooses f, e exit, f cannotComplete": "aborting; compensate r b c g",
		all + "e invalid, c chooses f":                               "finishing; close r b c f; compensate e g",
		all + "f invalid, c chooses f":                               "aborting; compensate r b c e f g",
		all + "c chooses f g":                                        "finishing; close r b c e f g",
		"r completed, b completed, e completed, c exit":              "aborting; cancel f g; compensate r b e",
		trunk + "expiry":          "aborting; cancel e f g; compensate r b c",
		all + "c chooses, expiry": "finishing; close r b c e; compensate f g",
		all + "c chooses, r closed, b closed, c closed, e fail":           "faulted; compensate f g",
		all + "c chooses, r closed, b closed, c closed, e invalid":        "faulted; close e; compensate f g",
		all + "c chooses, e fail, resolve retry":                          "finishing; close r b c e; compensate f g",
		trunk + "f completed, e fail, c chooses f":                        "faulted",
		trunk + "f completed, e fail, c chooses f, resolve skip":          "finishing; cancel g; close r b c f",
		trunk + "f completed, g completed, e fail, expiry, resolve retry": "aborting; cancel e; compensate r b c f g",
	} {
		tx := tree(t, coordinator.Activation{}, "")
		require.NoError(t, tx.play(events))
		assert.Equal(t, want, tx.asks(), events)
	}
}

func TestAChoreographyHoldsTheDecision(t *testing.T) {
	embedded := tree(t, coordinator.Activation{Choreography: "c", Instance: "1"}, "")
	require.ErrorContains(t, embedded.play("checked"), "not waiting")
	require.NoError(t, embedded.play(all+"c chooses f, e invalid"))
	assert.True(t, embedded.Checking)
	require.NoError(t, embedded.play("checked, e invalid"))
	assert.Equal(t, "finishing; close r b c f; compensate e g", embedded.asks())

	for answer, want := range map[string]string{"m completed": "finishing; close r b c e f m; compensate g", "m cannotComplete": "aborting; compensate r b c e f g"} {
		delegated := tree(t, coordinator.Activation{Choreography: "c", Instance: "1", Delegated: true}, "")
		require.NoError(t, delegated.play(all+"c chooses f"))
		assert.Equal(t, "preparing", delegated.asks())
		require.NoError(t, delegated.join("", coordinator.Registration{Name: "m", Protocol: coordinator.CoordinatorCompletion, Supervisor: true}))
		assert.Equal(t, "preparing; complete m", delegated.asks())
		require.NoError(t, delegated.play(answer))
		assert.Equal(t, want, delegated.asks())
	}
}

func TestVolatileParticipantsPrepareFirst(t *testing.T) {
	tx := begin(t, coordinator.Activation{Type: coordinator.Atomic})
	step := func(events, want string) {
		t.Helper()
		require.NoError(t, tx.play(events))
		require.Equal(t, want, tx.asks())
	}
	for name, protocol := range map[string]coordinator.Protocol{"i": coordinator.Completion, "v": coordinator.Volatile, "d": coordinator.Durable} {
		require.NoError(t, tx.join("", coordinator.Registration{Name: name, Protocol: protocol}))
	}
	step("i commit", "preparing; prepare v")
	require.ErrorContains(t, tx.play("i rollback"), "has said commit")
	require.NoError(t, tx.join("v", coordinator.Registration{Name: "e", Protocol: coordinator.Durable}))
	step("v prepared, v prepared", "preparing; prepare d e")
	require.ErrorContains(t, tx.join("v", coordinator.Registration{Name: "late", Protocol: coordinator.Durable}), "are preparing")
	step("d readOnly, e prepared, expiry, i commit", "finishing; commit v e")
	require.ErrorContains(t, tx.play("e aborted"), "cannot say aborted")
	step("v committed, e fail", "faulted")
	step("resolve retry, e prepared, e committed, e fail", "ended")
}

func TestWhatTheTreeHasNoRoomForIsRefused(t *testing.T) {
	tx := tree(t, coordinator.Activation{}, "e")
	require.NoError(t, tx.play("b exit, c chooses f, c chooses f"))
	for want, err := range map[string]error{
		"has its initiator":  tx.join("", coordinator.Registration{Name: "z"}),
		"announced 2 calls":  tx.join("c", coordinator.Registration{Name: "z"}),
		"b has left":         tx.join("b", coordinator.Registration{Name: "z"}),
		"has the name f":     tx.join("c", coordinator.Registration{Name: "f"}),
		"name must be":       tx.join("c", coordinator.Registration{Name: "a/b"}),
		"protocols of":       tx.join("c", coordinator.Registration{Name: "z", Protocol: coordinator.Durable}),
		"decided otherwise":  tx.play("c chooses g"),
		"has not registered": tx.play("r chooses f"),
		"cannot say closed":  tx.play("f closed"),
		"not faulted":        tx.play("resolve skip"),
		"can be abandoned":   tx.play("resolve abandon"),
	} {
		assert.ErrorContains(t, err, want)
	}
}

// A twin is a node under the rules as they are worded, by recursion.
type twin struct {
	name                               string
	parent                             *twin
	grouped, chosen, nonVital, invalid bool
	word                               string
}

func (n *twin) gone() bool { return n.word == "exit" || n.word == "cannotComplete" }

func (n *twin) vital() bool {
	return n.parent == nil || n.parent.vital() && (n.chosen || !n.grouped && !n.nonVital)
}

func (n *twin) doomed() bool {
	return n.grouped && !n.chosen || n.parent != nil && (n.parent.cancel() || n.parent.gone() || n.parent.invalid)
}
func (n *twin) cancel() bool   { return !n.gone() && n.doomed() }
func (n *twin) complete() bool { return !n.gone() && !n.cancel() && !n.invalid }

func TestTheRulesAgreeWithANaiveTwin(t *testing.T) {
	seen := map[string]int{}
	for seed := range uint64(3000) {
		random := rand.New(rand.NewPCG(seed, 0))
		one := func(in int) bool { return random.IntN(in) == 0 }
		nodes, calls, choices := make([]*twin, 1+random.IntN(12)), map[*twin]int{}, map[*twin]string{}
		for i := range nodes {
			n := &twin{name: "n" + strconv.Itoa(i), invalid: one(15), word: "completed"}
			if nodes[i] = n; one(6) {
				n.word = []string{"", "exit", "cannotComplete"}[random.IntN(3)]
			}
			if i > 0 {
				n.parent, n.grouped = nodes[random.IntN(i)], one(3)
				n.chosen, n.nonVital = n.grouped && one(2), !n.grouped && one(3)
				calls[n.parent]++
			}
			if n.chosen {
				choices[n.parent] += " " + n.name
			} else if n.grouped {
				choices[n.parent] += " "
			}
		}

		// The root announces one more call, which registers last and so starts the closing.
		last := &twin{name: "last", parent: nodes[0], nonVital: true, invalid: true}
		nodes[0].word, calls[nodes[0]] = "completed", calls[nodes[0]]+1
		tx := begin(t, coordinator.Activation{Type: coordinator.MixedOutcome})
		register := func(n *twin) {
			r, caller := coordinator.Registration{Name: n.name, Calls: calls[n], NonVital: n.nonVital}, ""
			if n.parent != nil {
				caller = n.parent.name
			}
			if n.grouped {
				r.Group = "x"
			}
			require.NoError(t, tx.join(caller, r))
		}
		for _, n := range nodes {
			register(n)
		}
		for _, i := range random.Perm(len(nodes)) {
			n := nodes[i]
			if chosen, owns := choices[n]; owns {
				require.NoError(t, tx.play(n.name+" chooses"+chosen))
			}
			if n.word != "" {
				require.NoError(t, tx.play(n.name+" "+n.word))
			}
			if n.invalid {
				require.NoError(t, tx.play(n.name+" invalid"))
			}
		}
		require.NoError(t, tx.play("last invalid"))
		register(last)
		nodes = append(nodes, last)

		want := coordinator.Success
		if slices.ContainsFunc(nodes, func(n *twin) bool { return n.complete() && n.word == "" }) {
			want = ""
		} else if slices.ContainsFunc(nodes, func(n *twin) bool { return n.vital() && !n.complete() }) {
			want = coordinator.Failure
		}
		require.Equal(t, want, tx.Outcome, "seed %d", seed)
		for i, n := range nodes {
			message := "cancel"
			switch {
			case want == "" || n.gone():
				message = ""
			case want == coordinator.Success && n.complete():
				message = "close"
			case n.word == "completed":
				message = "compensate"
			}
			require.Equal(t, message, Asks(tx.Participants[i].State), "seed %d, %s", seed, n.name)
			seen[string(want)+" "+message]++
		}
	}
	for _, kind := range []string{" ", "success close", "success compensate", "success cancel", "failure compensate", "failure cancel"} {
		assert.Greater(t, seen[kind], 300, kind)
	}
}

// BenchmarkRules times the message that decides a tree of 1,024: it classifies
// every node and gives each its order.
func BenchmarkRules(b *testing.B) {
	const size, fanOut = 1024, 4
	tx := begin(b, coordinator.Activation{Type: coordinator.MixedOutcome})
	for i := range size {
		r := coordinator.Registration{Name: strconv.Itoa(i), Calls: max(0, min(fanOut, size-1-fanOut*i)), NonVital: i%fanOut == 3}
		if i%fanOut == 1 || i%fanOut == 2 {
			r.Group = "x"
		}
		require.NoError(b, tx.join(strconv.Itoa((i+fanOut-1)/fanOut-1), r))
	}
	for i := size - 1; i >= 0; i-- {
		if tx.Participants[i].Calls > 0 {
			require.NoError(b, tx.play(fmt.Sprint(i, " chooses ", fanOut*i+1)))
		}
		if i > 0 {
			require.NoError(b, tx.play(fmt.Sprint(i, " completed")))
		}
	}
	for b.Loop() {
		require.NoError(b, tx.Receive(0, coordinator.Report{Message: "completed"}))
		if tx.Outcome != coordinator.Success || tx.asked != size {
			b.Fatal(tx.asks())
		}
		for _, p := range tx.Participants {
			p.State = coordinator.Completed
		}
		tx.Participants[0].State, tx.Outcome, tx.asked, tx.Changed = coordinator.Active, "", 0, nil
	}
}
