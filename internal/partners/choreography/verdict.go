package choreography

import (
	"fmt"
	"slices"
	"strings"
	"time"
)

// A State is what an instance amounts to.
type State string

// The states. The last two follow from the first violation, and are for ever.
const (
	Valid     State = "valid"    // nothing is wrong, and more must come
	Complete  State = "complete" // nothing is wrong, and nothing more need come
	Erroneous State = "erroneous"
	TimedOut  State = "timed-out"
)

const (
	kindOrder   = "order"
	kindData    = "data"
	kindAcross  = "across"
	kindTimeout = "timeout"
	kindLimit   = "limit"
)

// Past maxViolations an instance keeps only the first of each role, and past
// maxTurns it forgets the oldest period in which it was complete.
const (
	maxViolations = 16
	maxTurns      = 256
	maxExpected   = 8
)

// A Violation is a message that broke the protocol, or one that did not come in time.
type Violation struct {
	Instance string    `json:"instance"`
	Kind     string    `json:"kind"`           // order, data, across, timeout or limit
	Role     string    `json:"role,omitempty"` // who is to blame, if anyone
	Time     time.Time `json:"time"`
	Message  string    `json:"message"`

	From      string `json:"from"`
	To        string `json:"to"`
	Operation string `json:"operation"`
	Action    Action `json:"action"`

	// These are absent if no message came.
	Number int    `json:"number,omitempty"` // among the instance's checked records, from 1
	ID     string `json:"id,omitempty"`
	Line   int    `json:"line,omitempty"`
}

// A Verdict is the standing of an instance at some time.
type Verdict struct {
	State      State
	Violations []Violation // the first is the cause
}

// Verdict judges all that has been checked.
func (in *Instance) Verdict() Verdict { return in.VerdictAt(moment(never)) }

// VerdictAt judges what has been checked up to and including a time.
func (in *Instance) VerdictAt(t time.Time) Verdict {
	v := Verdict{State: Valid}
	for _, violation := range in.state.Violations {
		if !violation.Time.After(t) {
			v.Violations = append(v.Violations, violation)
		}
	}
	for i, turn := range in.state.Turns {
		if !moment(turn).After(t) {
			v.State = [...]State{Complete, Valid}[i%2]
		}
	}
	if len(v.Violations) > 0 {
		if v.State = Erroneous; v.Violations[0].Kind == kindTimeout {
			v.State = TimedOut
		}
	}
	return v
}

// blame names the sender of a record, unless the fault may not be the sender's.
func (in *Instance) blame(v *Violation, r *Record, overtaken bool) {
	s, answered := &in.state, -1
	if r.Action == Request {
		s.Refused = append(s.Refused[max(0, len(s.Refused)+1-maxSeen):], hashOf(r.Operation, r.From, r.To))
	} else {
		answered = slices.Index(s.Refused, hashOf(r.Operation, r.To, r.From))
	}
	switch {
	case v.Kind == kindLimit:
	case v.Kind == kindOrder && answered >= 0:
		s.Refused = slices.Delete(s.Refused, answered, answered+1)
		v.Message = "it answers a request that was a violation"
	case v.Kind == kindOrder && overtaken:
		v.Message += "; but its record came after later ones had been checked"
	default:
		v.Role = r.From
	}
}

// note completes a violation, and keeps it if there is room.
func (in *Instance) note(v *Violation) *Violation {
	v.Instance = in.state.ID
	v.Message = fmt.Sprintf("%s: %s", describe(v.Operation, v.Action, v.From, v.To), v.Message)
	kept := in.state.Violations
	if len(kept) < maxViolations || slices.Contains(in.model.Roles, v.Role) && !slices.ContainsFunc(kept, func(k Violation) bool { return k.Role == v.Role }) {
		in.state.Violations = append(kept, *v)
	}
	return v
}

func describe(operation string, action Action, from, to string) string {
	noun := "request"
	if action == Respond {
		noun = "response"
	}
	return fmt.Sprintf("%.80s %s from %.80s to %.80s", operation, noun, from, to)
}

// outOfOrder says what could have come instead of a record.
func (in *Instance) outOfOrder(r *Record, readings []reading) *Violation {
	var expected []string
	w := in.walk(r)
	w.offered = func(n *node, action Action) {
		text := describe(n.operation, action, n.from, n.to)
		if action == Respond {
			text = describe(n.operation, action, n.to, n.from)
		}
		if len(expected) < maxExpected && !slices.Contains(expected, text) {
			expected = append(expected, text)
		}
	}
	w.accept(readings)
	v := &Violation{Kind: kindOrder, Message: "expected " + strings.Join(expected, ", or ")}
	if len(expected) == 0 {
		v.Message = "expected no more messages"
	} else if slices.Contains(expected, describe(r.Operation, r.Action, r.From, r.To)) {
		v.Message = fmt.Sprintf("the interaction has no response named %.80q", r.Exchange)
	}
	return v
}
