package observer

import (
	"errors"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/sojourn-engine/sojourn/agent"
	"github.com/sojourn-engine/sojourn/internal/base/reject"
	"github.com/sojourn-engine/sojourn/internal/base/wire"
	"github.com/sojourn-engine/sojourn/internal/peer/directory"
	"github.com/sojourn-engine/sojourn/internal/peer/engine"
	"github.com/sojourn-engine/sojourn/internal/peer/network"
	"github.com/sojourn-engine/sojourn/internal/peer/status"
	"github.com/sojourn-engine/sojourn/recovery"
)

// nobody has the form of a process's id, and is the id of none.
const nobody = "00000000000000000000000000"

// Misuse makes requests that are wrong, or wrong in the state that the peer shows.
// Each must be refused with the right kind of error. The caller checks that the
// peer has then written nothing.
func Misuse(e *engine.Engine, facts Facts) Report {
	l := &look{Facts: facts, engine: e}
	l.misuseUnknown()
	l.misusePeer()
	processes, _ := e.List(status.Query{Limit: all})
	for _, s := range processes {
		l.misuseProcess(s)
	}
	tasks, _, _ := e.Tasks(status.Query{Limit: all})
	for _, t := range filter(tasks, func(t agent.Task) bool { return t.Kind == "question" }) {
		l.misanswer(t)
	}
	return l.Report
}

func (l *look) refused(kind error, request string, err error) {
	l.expect(errors.Is(err, kind), "%s is not refused as %q, but gives %v", request, kind, err)
	if err != nil {
		l.Seen = append(l.Seen, err.Error()...)
	}
}

func second[T any](_ T, err error) error { return err }

func third[T, U any](_ T, _ U, err error) error { return err }

func (l *look) misuseUnknown() {
	e := l.engine
	for _, id := range []string{nobody, "no id"} {
		for _, err := range []error{
			second(e.Status(id)), second(e.Input(id)), second(e.View(id)), second(e.Coordinator().Transaction(id)), second(e.Station().Monitor(id)),
			e.Cancel(id), e.Undo(id, false), e.Resolve(id, recovery.Retry), e.Signal(id, "go", nil), e.Answer(id+"-1", nil, false),
		} {
			l.refused(reject.ErrUnknown, "a request about what does not exist", err)
		}
	}
	l.refused(reject.ErrInvalid, "a page after no id", status.Query{After: "no id"}.CheckID())
	l.expect(status.Query{After: nobody}.CheckID() == nil, "a page after an id is refused")
	l.refused(reject.ErrInvalid, "a page of tasks after no task", third(e.Tasks(status.Query{Limit: 1, After: "?"})))
	l.refused(reject.ErrInvalid, "the list of an unknown user's tasks", third(e.Tasks(status.Query{Limit: all, User: "nobody at all"})))
}

func (l *look) misusePeer() {
	e := l.engine
	l.refused(reject.ErrInvalid, "a login with no name", e.Network().Amend(func(d *directory.Directory) error { return d.Login(" ") }))
	l.refused(reject.ErrInvalid, "the logout of an absent user", e.Network().Amend(func(d *directory.Directory) error { return d.Logout("nobody at all") }))
	l.refused(reject.ErrInvalid, "a context that is no value", e.Network().Amend(func(d *directory.Directory) error { return d.SetContext(map[string]any{"price": math.NaN()}) }))
	l.refused(reject.ErrInvalid, "a context that is too large", e.Network().Amend(func(d *directory.Directory) error {
		return d.SetContext(map[string]any{"text": strings.Repeat("x", 1<<17)})
	}))
}

func (l *look) misuseProcess(s agent.Status) {
	e := l.engine
	l.refused(reject.ErrInvalid, "an unknown resolution", e.Resolve(s.ID, "ignore"))
	if s.State != agent.Completed || s.Home != l.Peer {
		l.refused(reject.ErrState, "an undo of what has not completed here", e.Undo(s.ID, false))
	}
	if ended(s) {
		l.refused(reject.ErrState, "a cancel after the end", e.Cancel(s.ID))
		l.refused(reject.ErrState, "a signal after the end", e.Signal(s.ID, "go", nil))
		l.refused(reject.ErrState, "an abandon after the end", e.Resolve(s.ID, recovery.Abandon))
	} else {
		l.refused(reject.ErrInvalid, "a signal that no step awaits", e.Signal(s.ID, "no such signal", nil))
		l.refused(reject.ErrInvalid, "a signal whose data is no value", e.Signal(s.ID, "go", map[string]any{"n": math.NaN()}))
	}
	l.refused(reject.ErrState, "an answer to no question", e.Answer(s.ID+"-0", nil, false))
	if v, err := e.View(s.ID); err == nil {
		l.refused(reject.ErrInvalid, "an input that is not declared", second(e.Submit(v.Graph, map[string]any{"no such variable": true}, "", nil)))
	}
}

// mistyped has, for each type of field, what a person may give that does not fit it.
var mistyped = map[string][]any{
	"text":   {true},
	"number": {"many", "1,000", "99999999999999999999999"},
	"bool":   {"perhaps"},
	"date":   {"soon", "0027-03-01"},
}

// misanswer gives answers that are right in all but one field.
func (l *look) misanswer(t agent.Task) {
	right := map[string]any{}
	for _, f := range t.Fields {
		right[f.Name] = Typed(f)
	}
	answer := func(what, field string, given any) {
		values := maps.Clone(right)
		if values[field] = given; given == nil {
			delete(values, field)
		}
		l.refused(reject.ErrInvalid, what, l.engine.Answer(t.ID, values, false))
	}
	answer("an answer to no field", "no such field", true)
	for _, f := range t.Fields {
		answer("an answer that leaves out a field", f.Name, nil)
		if f.Options != nil {
			answer("an answer that is no option", f.Name, "no such option")
			continue
		}
		for _, given := range mistyped[f.Type] {
			answer("an answer of the wrong type", f.Name, given)
		}
	}
	if !t.CanGiveUp {
		l.refused(reject.ErrInvalid, "giving up a first question", l.engine.Answer(t.ID, nil, true))
	}
}

// Typed returns the stock answer to a field as a person might type it: the first
// option, or else "yes", 1, true or 4 January 2027.
func Typed(f agent.Field) any {
	if len(f.Options) == 0 {
		return map[string]any{"text": "yes", "number": " +01", "bool": "Y", "date": "2027-01-04 "}[f.Type]
	}
	if number, whole := f.Options[0].(int64); whole && !slices.Contains(f.Options, any(strconv.FormatInt(number, 10))) {
		return strconv.FormatInt(number, 10)
	}
	return f.Options[0]
}

// Garble gives a peer, from each that is connected, a frame that is cut short and one
// of a protocol yet to come. It must say that it has ignored them, and Garble returns
// the words in which it does. The caller checks that it has written nothing.
func Garble(e *engine.Engine) (r Report, reasons []string) {
	future := wire.Marshal(map[int]int{0: 1000})
	for _, from := range filter(e.Network().Peers(), func(p agent.Peer) bool { return p.Connected && !p.Self }) {
		for _, frame := range [][]byte{future[:len(future)-1], future} {
			e.Network().Receive(from.ID, frame)
			told := filter(e.Network().Contacts(), func(c network.Contact) bool { return c.ID == from.ID && c.Ignored != "" })
			r.expect(len(told) > 0, "a damaged frame is not shown as ignored: that from %s", from.ID)
			for _, c := range told {
				reasons = append(reasons, c.Ignored)
			}
		}
	}
	return r, reasons
}
