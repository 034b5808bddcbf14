package choreography

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/sojourn-engine/sojourn/internal/base/wire"
)

// An Instance is one conversation under a model. It is not safe for concurrent use.
type Instance struct {
	model *Model
	state state
	timer limit // follows from the state
}

const formatVersion = 1

// A state is the stored form of an instance. Its times are Unix nanoseconds.
type state struct {
	Version    int         `cbor:"1,keyasint"`
	Model      uint64      `cbor:"2,keyasint"`
	ID         string      `cbor:"3,keyasint"`
	Readings   []reading   `cbor:"4,keyasint"`
	Checked    int         `cbor:"5,keyasint"`           // how many records have been checked
	Clock      int64       `cbor:"6,keyasint"`           // the latest time that was checked
	Excused    int64       `cbor:"7,keyasint"`           // the latest time limit that was reported
	Turns      []int64     `cbor:"8,keyasint,omitempty"` // when it became complete, ceased to be, and so on
	Violations []Violation `cbor:"9,keyasint,omitempty"`
	Waiting    []*Record   `cbor:"10,keyasint,omitempty"` // in time order
	Seen       []uint64    `cbor:"11,keyasint,omitempty"` // hashes of the latest ids
	Blind      bool        `cbor:"12,keyasint,omitempty"` // it has had a record whose data could not be read
	Refused    []uint64    `cbor:"13,keyasint,omitempty"` // hashes of the latest unanswered requests that were violations
}

// Start returns an instance that has had no message. Its timers begin with the first.
func (m *Model) Start(id string) *Instance {
	return &Instance{model: m, timer: limit{at: never}, state: state{
		Version: formatVersion, Model: m.digest, ID: id, Readings: []reading{{Values: m.initial}},
		Clock: math.MinInt64, Excused: math.MinInt64,
	}}
}

// Encode returns all there is to an instance, with the records that wait in it.
func (in *Instance) Encode() []byte { return wire.Marshal(in.state) }

// Restore is the inverse of [Instance.Encode]. It refuses an instance of a model
// with other activities or variables.
func (m *Model) Restore(encoded []byte) (*Instance, error) {
	in := &Instance{model: m, timer: limit{at: never}}
	s := &in.state
	err := wire.Unmarshal(encoded, s)
	switch {
	case s.Version > formatVersion:
		return nil, fmt.Errorf("the instance is stored in format %d, and this version reads %d", s.Version, formatVersion)
	case err == nil && s.Model != m.digest:
		return nil, fmt.Errorf("the instance %.80q began under another version of the choreography", s.ID)
	case err != nil || !in.revive():
		return nil, errors.New("the stored instance is damaged")
	}
	if s.Checked > 0 {
		in.setTimer()
	}
	return in, nil
}

// revive gives decoded values their proper types, and reports whether the state is sound.
func (in *Instance) revive() bool {
	for _, r := range in.state.Readings {
		if _, err := wire.Restore(r.Values); err != nil || len(r.Values) != len(in.model.initial) || !r.Place.fits(in.model.root) {
			return false
		}
	}
	for _, r := range in.state.Waiting {
		if r == nil {
			return false
		}
		var err error
		if r.Data, err = wire.Restore(r.Data); err != nil {
			return false
		}
	}
	return len(in.state.Readings) > 0
}

// Due returns the time of what [Instance.Step] would do: that of the first
// waiting record, or the first moment past a time limit.
func (in *Instance) Due() (time.Time, bool) {
	if in.timerIsNext() {
		return moment(in.timer.at + 1), true
	}
	if len(in.state.Waiting) == 0 {
		return time.Time{}, false
	}
	return in.state.Waiting[0].Time, true
}

func (in *Instance) timerIsNext() bool {
	return in.timer.at != never && (len(in.state.Waiting) == 0 || in.timer.at < in.state.Waiting[0].Time.UnixNano())
}

// Step does the one thing that is due. It returns the record that it checked, or
// nil for a timer, and the violation if there was one. The caller steps once it
// trusts that no earlier record is under way, and steps instances in the order of
// their due times. Skew is how far the clocks of two sensors may differ.
func (in *Instance) Step(shared Shared, skew time.Duration) (*Record, *Violation) {
	if in.timerIsNext() {
		return nil, in.expire()
	}
	if len(in.state.Waiting) == 0 {
		return nil, nil
	}
	i := in.next(skew)
	r := in.state.Waiting[i]
	in.state.Waiting = slices.Delete(in.state.Waiting, i, i+1)
	return r, in.check(r, shared, skew)
}

func (in *Instance) walk(r *Record) walk {
	return walk{Model: in.model, record: r, excused: in.state.Excused, blind: in.state.Blind || r != nil && r.Unread}
}

// expire reports the time limit that has run out. Nobody is blamed for one that had
// passed already when its message became possible.
func (in *Instance) expire() *Violation {
	v := in.timer.violation()
	if in.timer.at < in.state.Clock {
		v.Role, v.Time = "", moment(in.state.Clock)
		v.Message += ", which had passed before its turn came"
	}
	in.state.Excused = in.timer.at
	in.setTimer()
	return in.note(v)
}

// setTimer finds when the last of the readings runs out of time.
func (in *Instance) setTimer() {
	w := in.walk(nil)
	in.timer = limit{at: math.MinInt64}
	for _, r := range in.state.Readings {
		in.timer = later(in.timer, w.limitOf(w.root, r.Place, r.Values))
	}
}

// alive returns the readings that have not run out of time.
func (in *Instance) alive(now int64) []reading {
	readings := in.state.Readings
	if len(readings) == 1 || !in.model.timed || now > in.timer.at {
		return readings
	}
	w := in.walk(nil)
	return slices.DeleteFunc(slices.Clone(readings), func(r reading) bool { return w.limitOf(w.root, r.Place, r.Values).at < now })
}

func (in *Instance) check(r *Record, shared Shared, skew time.Duration) *Violation {
	s, now := &in.state, r.Time.UnixNano()
	overtaken := s.Checked > 0 && r.Time.Add(skew).Before(moment(s.Clock))
	s.Checked, s.Clock = s.Checked+1, max(s.Clock, now)

	w, before := in.walk(r), in.alive(now)
	after := w.accept(before)
	var v *Violation
	switch {
	case w.exhausted():
		v = &Violation{Kind: kindLimit, Message: fmt.Sprintf("the model is too ambiguous to follow: over %d readings, or %d steps for one message", maxReadings, maxWork)}
	case len(after) > 0:
		v = in.model.applyRules(r, shared)
	case w.refusal != nil:
		v = w.refusal
	default:
		v = in.outOfOrder(r, before)
	}
	// If a rule could not judge the message, the instance still moves on. Otherwise its
	// next message would be out of order, and that sender would be blamed.
	if v == nil || v.Kind == kindLimit && !w.exhausted() {
		s.Readings, s.Blind = after, w.blind
		in.noteTurn()
	}
	if v == nil {
		in.setTimer()
		return nil
	}
	v.From, v.To, v.Operation, v.Action = r.From, r.To, r.Operation, r.Action
	v.Time, v.Number, v.ID, v.Line = r.Time, s.Checked, r.ID, r.Line
	in.blame(v, r, overtaken)
	in.setTimer()
	return in.note(v)
}

// noteTurn records the time if the instance has just become complete, or ceased to be.
func (in *Instance) noteTurn() {
	s, w := &in.state, in.walk(nil)
	complete := slices.ContainsFunc(w.drift(s.Readings), w.canFinish)
	if complete == (len(s.Turns)%2 == 1) {
		return
	}
	if len(s.Turns) == maxTurns {
		s.Turns = slices.Delete(s.Turns, 0, 2)
	}
	s.Turns = append(s.Turns, s.Clock)
}
