package monitor

import (
	"cmp"
	"encoding/json"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/sojourn-engine/sojourn/internal/partners/choreography"
)

const (
	// maxExamined bounds the instances that are read for one page.
	maxExamined = 2000
	// pageBytes bounds the records of one page, and the data in one history.
	pageBytes = 2 << 20

	// unchecked is the state of an instance that began under another model.
	unchecked = "unchecked"
)

// States are those that an instance can be in.
var States = []string{string(choreography.Valid), string(choreography.Complete), string(choreography.Erroneous), string(choreography.TimedOut), unchecked}

// An Overview says how a monitor stands.
type Overview struct {
	Name       string    `json:"name"`
	Checked    time.Time `json:"checked,omitzero"` // every record and time limit up to here
	Pending    int       `json:"pending"`          // messages that wait for their turn
	Lost       int       `json:"lost"`             // messages that may have passed without a record
	WaitingFor []string  `json:"waitingFor"`       // peers that have yet to answer a roll call
}

// A Summary is the verdict on an instance.
type Summary struct {
	Choreography string     `json:"choreography"`
	Instance     string     `json:"instance"`
	State        string     `json:"state"`
	Started      time.Time  `json:"started"`
	Updated      time.Time  `json:"updated"`
	Count        int        `json:"count"`
	Lost         int        `json:"lost"`
	Offenders    []string   `json:"offenders"`
	Violation    *Violation `json:"violation,omitempty"` // the first
}

// A Violation is a message that broke the protocol, or one that did not come in time.
type Violation struct {
	Kind    string    `json:"kind"`
	Role    string    `json:"role,omitempty"` // who is to blame, if anyone
	Message string    `json:"message"`
	Time    time.Time `json:"time"`
	Index   *int      `json:"index,omitempty"` // among the messages of a history, if it came
}

// A History is an instance with its messages, in the order in which they were checked.
type History struct {
	Summary
	Roles    []string  `json:"roles"`
	Messages []Message `json:"messages"`
}

// A Record is a line of the log, with its data as it was sent.
type Record struct {
	choreography.Record
	Data json.RawMessage `json:"data,omitempty"`
}

// A Message is a record that has been checked.
type Message struct {
	Record
	Violation string `json:"violation,omitempty"`
	Late      bool   `json:"late,omitempty"`
}

// Overview says how the monitor stands. It leaves WaitingFor empty, for
// [Station.Choreographies] to fill in.
func (m *Monitor) Overview() Overview {
	o := Overview{Name: m.Name, Pending: m.Pending, Lost: m.Lost, WaitingFor: []string{}}
	if m.Checked > 0 {
		o.Checked = moment(m.Checked)
	}
	return o
}

// Offences returns the first violation of each role that has offended in an
// instance. The error says why the instance cannot be judged.
func (m *Monitor) Offences(instance string) ([]choreography.Violation, error) {
	f := m.load(instance)
	switch {
	case f == nil:
		return nil, nil
	case f.err != nil:
		return nil, f.err
	}
	return offences(f.instance.Verdict()), nil
}

func offences(verdict choreography.Verdict) (firsts []choreography.Violation) {
	for _, v := range verdict.Violations {
		if v.Role != "" && !slices.ContainsFunc(firsts, func(first choreography.Violation) bool { return first.Role == v.Role }) {
			firsts = append(firsts, v)
		}
	}
	return firsts
}

func (m *Monitor) summary(f *file, at int64) Summary {
	s := Summary{
		Choreography: m.Name, Instance: f.id, State: unchecked, Started: moment(f.Started), Updated: moment(min(f.Updated, at)),
		Count: f.Count, Lost: f.Lost, Offenders: []string{},
	}
	if f.instance == nil {
		return s
	}
	verdict := f.instance.VerdictAt(moment(at))
	s.State = string(verdict.State)
	for _, v := range offences(verdict) {
		s.Offenders = append(s.Offenders, v.Role)
	}
	if len(verdict.Violations) > 0 {
		v := verdict.Violations[0]
		if s.Violation = (&Violation{Kind: v.Kind, Role: v.Role, Message: v.Message, Time: v.Time}); v.Number > 0 {
			s.Violation.Index = new(v.Number - 1)
		}
	}
	return s
}

// A Cursor is where a page has ended. Zero is the beginning.
type Cursor int64

// ParseCursor reads the cursor that a page has returned as next. "" is the beginning.
func ParseCursor(after string) (_ Cursor, ok bool) {
	n, err := strconv.ParseUint(after, 10, 62)
	return Cursor(n), after == "" || err == nil
}

// Instances returns a page of the instances, newest first. If state is not empty, it
// lists only those in that state. If there may be more, next is the cursor of the
// following page.
func (m *Monitor) Instances(after Cursor, state string, limit int) (list []Summary, next string) {
	list, serials := []Summary{}, m.shelf.under(keySerial)
	serial := cmp.Or(int64(after), never)
	for examined := 0; examined < maxExamined && len(list) < limit; examined++ {
		key, found := strings.CutPrefix(serials.store.Before(serials.prefix+number(serial)), serials.prefix)
		if !found {
			return list, ""
		}
		serial = numberOf(key)
		if f := m.load(string(serials.Get(key))); f != nil {
			if s := m.summary(f, never); state == "" || s.State == state {
				list = append(list, s)
			}
		}
	}
	return list, strconv.FormatInt(serial, 10)
}

func (l *line) asRecord() Record { return Record{l.record(), l.Data} }

// eachMessage visits the checked records of an instance that come after a number.
func (m *Monitor) eachMessage(instance string, after int64, visit func(number int64, k *mark, l *line) bool) {
	m.messages(instance).scan(number(after+1), func(key string, data []byte) bool {
		k := cmp.Or(decode[mark](data), &mark{})
		l := decode[line](m.shelf.Get(keyLog + number(k.Line)))
		return l == nil || visit(numberOf(key), k, l)
	})
}

// History returns an instance as it stood at a time, or now if that is zero. It
// returns nil if it had not begun.
func (m *Monitor) History(instance string, when time.Time) *History {
	f, at := m.load(instance), int64(never)
	if f == nil || !when.IsZero() && when.Before(moment(f.Started)) {
		return nil
	}
	if !when.IsZero() && when.Before(moment(f.Updated)) {
		at = when.UnixNano()
	}
	h, bytes := &History{Summary: m.summary(f, at), Roles: m.Model.Roles, Messages: []Message{}}, 0
	first := h.Violation
	var index *int
	m.eachMessage(instance, 0, func(number int64, k *mark, l *line) bool {
		if l.Time > at {
			return true
		}
		if bytes += len(l.Data); bytes > pageBytes {
			l.Data = nil
		}
		if first != nil && first.Index != nil && int64(*first.Index) == number-1 {
			index = new(len(h.Messages))
		}
		h.Messages = append(h.Messages, Message{l.asRecord(), k.Violation, l.Late})
		return true
	})
	if first != nil {
		first.Index = index
	}
	if at != never {
		h.Count = len(h.Messages)
	}
	return h
}

// Records returns a page of the log: of one instance, or of all if that is empty.
func (m *Monitor) Records(instance string, after Cursor) (list []Record, next string) {
	list, bytes := []Record{}, 0
	add := func(number int64, l *line) bool {
		list = append(list, l.asRecord())
		if bytes += l.Size(); bytes >= pageBytes {
			next = strconv.FormatInt(number, 10)
		}
		return next == ""
	}
	if instance != "" {
		m.eachMessage(instance, int64(after), func(number int64, _ *mark, l *line) bool { return add(number, l) })
		return list, next
	}
	m.shelf.under(keyLog).scan(number(int64(after)+1), func(key string, data []byte) bool {
		l := decode[line](data)
		return l == nil || add(numberOf(key), l)
	})
	return list, next
}
