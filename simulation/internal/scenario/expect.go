package scenario

import (
	"cmp"
	"encoding/json"
	"fmt"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/sojourn-engine/sojourn/agent"
	"github.com/sojourn-engine/sojourn/internal/agent/journal"
	"github.com/sojourn-engine/sojourn/internal/peer/provider"
	"github.com/sojourn-engine/sojourn/internal/process/value"
	"github.com/sojourn-engine/sojourn/simulation/internal/world"
)

// ExpectRule is the rule that a run breaks when it does not meet an expectation.
const ExpectRule = "expect"

// An Expectation says how one process must go. What it leaves out may be anything.
type Expectation struct {
	Process int           `sim:"process"`
	State   []agent.State // any of these
	Error   *Failure
	Waiting string         // a part of the reason for which some branch waits at the end
	Data    map[string]any `sim:"variables"` // values that these variables end with
	// The process ends no sooner than NotBefore after its submission, and no
	// later than Within.
	NotBefore, Within time.Duration

	// Each of these lists all such effects by their steps, in any order. An
	// empty list is not nil, and means none.
	Stands []string `sim:"step"`
	Undone []string `sim:"step"`
	Kept   []string `sim:"step"`

	// Order lists calls that are first made in this order.
	Order []Call
}

// A Failure is what a status must say went wrong.
type Failure struct {
	Step string `sim:"step"`
	Kind string
}

// A Call picks out calls to services. An empty Verb is do or prepare.
type Call struct {
	Verb journal.Verb
	Step string `sim:"step,required"`
	Peer string `sim:"peer"`
	// By, if set, is how long after the start the first is made at the latest.
	By time.Duration
}

func (c Call) String() string {
	text := fmt.Sprint(cmp.Or(c.Verb, journal.Do), " of ", c.Step)
	if c.Peer != "" {
		text += " on " + c.Peer
	}
	return text
}

// first returns the first such call, or nil.
func (c Call) first(effects []*world.Effect) (first *world.Call) {
	rule := world.Rule{Peer: c.Peer, Step: c.Step, Verb: c.Verb}
	for _, e := range effects {
		for _, call := range e.Calls {
			if rule.Fits(call.Peer, provider.Call{Step: e.Step, Verb: call.Verb}) && (first == nil || call.Sent < first.Sent) {
				first = call
			}
		}
	}
	return first
}

// unmet describes each way in which a run differs from what is expected.
func (e *Expectation) unmet(r *world.Record) (details []string) {
	p := &r.Processes[e.Process]
	differs := func(format string, args ...any) {
		details = append(details, r.Setup.Title(e.Process)+": "+fmt.Sprintf(format, args...))
	}
	if len(e.State) > 0 && !slices.Contains(e.State, p.Status.State) {
		differs("it is %s, expected %v", cmp.Or(p.Status.State, "unknown"), e.State)
	}
	switch want, got := e.Error, p.Status.Error; {
	case want == nil:
	case got == nil:
		differs("it has no error, expected one")
	case cmp.Or(want.Step, got.Step) != got.Step || cmp.Or(want.Kind, got.Kind) != got.Kind:
		differs("its error is of kind %q at %q, expected %q at %q", got.Kind, got.Step, cmp.Or(want.Kind, got.Kind), cmp.Or(want.Step, got.Step))
	}
	if e.Waiting != "" && !slices.ContainsFunc(p.Status.Waiting, func(w agent.Waiting) bool { return strings.Contains(w.Reason, e.Waiting) }) {
		differs("no branch waits for a reason with %q in it", e.Waiting)
	}
	for _, name := range slices.Sorted(maps.Keys(e.Data)) {
		if got := p.Status.Data[name]; value.Compare(got, e.Data[name]) != 0 {
			differs("%s is %s, expected %s", name, show(got), show(e.Data[name]))
		}
	}
	switch {
	case e.NotBefore == 0 && e.Within == 0:
	case !p.Ended:
		differs("it has not ended")
	case p.Duration < e.NotBefore:
		differs("it ended too soon: after %v, expected %v or more", p.Duration, e.NotBefore)
	case e.Within > 0 && p.Duration > e.Within:
		differs("it ended too late: after %v, expected %v or less", p.Duration, e.Within)
	}

	effects := slices.DeleteFunc(slices.Clone(r.Effects), func(effect *world.Effect) bool { return effect.Process != p.ID })
	var stands, undone, kept []string
	for _, effect := range effects {
		if effect.Stands() {
			stands = append(stands, effect.Step)
		} else if effect.Reversed {
			undone = append(undone, effect.Step)
		}
	}
	for _, k := range p.Status.Kept {
		kept = append(kept, k.Step)
	}
	same := func(what string, got, want []string) {
		if slices.Sort(got); want != nil && !slices.Equal(got, slices.Sorted(slices.Values(want))) {
			differs("the effects that %s are %v, expected %v", what, got, want)
		}
	}
	same("stand", stands, e.Stands)
	same("were undone", undone, e.Undone)
	same("are listed as kept", kept, e.Kept)

	var before *world.Call
	for i, call := range e.Order {
		made := call.first(effects)
		switch {
		case made == nil:
			differs("there was no %v", call)
		case before != nil && made.Sent < before.Sent:
			differs("the %v came before the %v", call, e.Order[i-1])
		case call.By > 0 && made.At > call.By:
			differs("the %v came at %v, expected by %v", call, made.At, call.By)
		}
		before = made
	}
	return details
}

func show(value any) string {
	text, _ := json.Marshal(value) // users' data is always JSON
	return fmt.Sprintf("%.200s", text)
}
