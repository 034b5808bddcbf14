package observer

import (
	"errors"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/sojourn-engine/sojourn/internal/peer/engine"
	"github.com/sojourn-engine/sojourn/internal/wire"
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
	processes, _ := e.List(engine.Query{Limit: all})
	for _, s := range processes {
		l.misuseProcess(s)
	}
	tasks, _, _ := e.Tasks(engine.Query{Limit: all})
	for _, t := range filter(tasks, func(t engine.Task) bool { return t.Kind == "question" }) {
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
			second(e.Status(id)), second(e.Input(id)), third(e.Activities(id)), third(e.Standings(id)), second(e.Transaction(id)), second(e.Monitor(id)),
			e.Cancel(id), e.Undo(id, false), e.Resolve(id, engine.Retry), e.Signal(id, "go", nil), e.Answer(id+"-1", nil, false),
		} {
			l.refused(engine.ErrUnknown, "a request about what does not exist", err)
		}
	}
	l.refused(engine.ErrInvalid, "a page after no id", engine.Query{After: "no id"}.CheckID())
	l.expect(engine.Query{After: nobody}.CheckID() == nil, "a page after an id is refused")
	l.refused(engine.ErrInvalid, "a page of tasks after no task", third(e.Tasks(engine.Query{Limit: 1, After: "?"})))
	l.refused(engine.ErrInvalid, "the list of an unknown user's tasks", third(e.Tasks(engine.Query{Limit: all, User: "nobody at all"})))
}

func (l *look) misusePeer() {
	e := l.engine
	l.refused(engine.ErrInvalid, "a login with no name", e.Login(" "))
	l.refused(engine.ErrInvalid, "the logout of an absent user", e.Logout("nobody at all"))
	l.refused(engine.ErrInvalid, "a context that is no value", e.SetContext(map[string]any{"price": math.NaN()}))
	l.refused(engine.ErrInvalid, "a context that is too large", e.SetContext(map[string]any{"text": strings.Repeat("x", 1<<17)}))
}

func (l *look) misuseProcess(s engine.Status) {
	e := l.engine
	l.refused(engine.ErrInvalid, "an unknown resolution", e.Resolve(s.ID, "ignore"))
	if s.State != engine.Completed || s.Home != l.Peer {
		l.refused(engine.ErrState, "an undo of what has not completed here", e.Undo(s.ID, false))
	}
	if ended(s) {
		l.refused(engine.ErrState, "a cancel after the end", e.Cancel(s.ID))
		l.refused(engine.ErrState, "a signal after the end", e.Signal(s.ID, "go", nil))
		l.refused(engine.ErrState, "an abandon after the end", e.Resolve(s.ID, engine.Abandon))
	} else {
		l.refused(engine.ErrInvalid, "a signal that no step awaits", e.Signal(s.ID, "no such signal", nil))
		l.refused(engine.ErrInvalid, "a signal whose data is no value", e.Signal(s.ID, "go", map[string]any{"n": math.NaN()}))
	}
	l.refused(engine.ErrState, "an answer to no question", e.Answer(s.ID+"-0", nil, false))
	if g, _, err := e.Standings(s.ID); err == nil {
		l.refused(engine.ErrInvalid, "an input that is not declared", second(e.Submit(g, map[string]any{"no such variable": true}, "", nil)))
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
func (l *look) misanswer(t engine.Task) {
	right := map[string]any{}
	for _, f := range t.Fields {
		right[f.Name] = Typed(f)
	}
	answer := func(what, field string, given any) {
		values := maps.Clone(right)
		if values[field] = given; given == nil {
			delete(values, field)
		}
		l.refused(engine.ErrInvalid, what, l.engine.Answer(t.ID, values, false))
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
		l.refused(engine.ErrInvalid, "giving up a first question", l.engine.Answer(t.ID, nil, true))
	}
}

// Typed returns the stock answer to a field as a person might type it: the first
// option, or else "yes", 1, true or 4 January 2027.
func Typed(f engine.Field) any {
	if len(f.Options) == 0 {
		return map[string]any{"text": "yes", "number": " +01", "bool": "Y", "date": "2027-01-04 "}[f.Type]
	}
	if number, whole := f.Options[0].(int64); whole && !slices.Contains(f.Options, any(strconv.FormatInt(number, 10))) {
		return strconv.FormatInt(number, 10)
	}
	return f.Options[0]
}

// Garble gives a peer, from each that is connected, a frame that is cut short and one
// of a protocol yet to come. It must say that it has ignored them. The caller checks
// that it has written nothing.
func Garble(e *engine.Engine) (r Report) {
	future := wire.Marshal(map[int]int{0: 1000})
	for _, from := range filter(e.Peers(), func(p engine.Peer) bool { return p.Connected && !p.Self }) {
		for _, frame := range [][]byte{future[:len(future)-1], future} {
			e.Receive(from.ID, frame)
			told := slices.ContainsFunc(e.Contacts(), func(c engine.Contact) bool { return c.ID == from.ID && c.Ignored != "" })
			r.expect(told, "a damaged frame is not shown as ignored: that from %s", from.ID)
		}
	}
	return r
}
