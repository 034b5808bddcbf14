package monitor

import (
	"errors"
	"maps"
	"slices"
	"time"

	"github.com/sojourn-engine/sojourn/internal/base/wire"
	"github.com/sojourn-engine/sojourn/internal/partners/choreography"
	"github.com/sojourn-engine/sojourn/internal/process/value"
	"github.com/sojourn-engine/sojourn/process"
)

// maxKept bounds the records that are kept of one instance. More are still checked.
const maxKept = 10_000

// A file is all that the monitor has of an instance, apart from its records.
type file struct {
	Serial   int64  `cbor:"1,keyasint"` // numbers the instances in the order in which they began
	Started  int64  `cbor:"2,keyasint"`
	Updated  int64  `cbor:"3,keyasint"`
	Due      int64  `cbor:"4,keyasint"`           // the time under which it is in the index of due times
	Received int    `cbor:"5,keyasint,omitempty"` // how many of its records are in the log
	Count    int    `cbor:"6,keyasint,omitempty"` // how many of its records have been checked
	Lost     int    `cbor:"7,keyasint,omitempty"`
	State    []byte `cbor:"8,keyasint,omitempty"` // the encoded instance

	id string
	// If the file was written under another version of the choreography, instance is nil
	// and err says so. State then stays as it is, in case that version comes back.
	instance *choreography.Instance
	err      error
}

// A mark is what checking has made of a line of the log.
type mark struct {
	Line      int64  `cbor:"1,keyasint"`
	Violation string `cbor:"2,keyasint,omitempty"`
}

// A line is one record of the log.
type line struct {
	Report
	Late bool `cbor:"30,keyasint,omitempty"` // it came after its time had been checked
}

// load returns the file of an instance, or nil if there is none.
func (m *Monitor) load(id string) *file {
	if f := m.open[id]; f != nil {
		return f
	}
	f := decode[file](m.shelf.Get(keyInstance + id))
	if f != nil {
		f.id = id
		f.instance, f.err = m.Model.Restore(f.State)
	}
	return f
}

// change returns the file of an instance that has news from the time at, and has it
// saved at the end of the batch. It begins the instance if there is none.
func (m *Monitor) change(id string, at int64) *file {
	f := m.load(id)
	if f == nil {
		m.Serial++
		f = &file{Serial: m.Serial, Started: at, id: id, instance: m.Model.Start(id)}
		m.shelf.Put(keySerial+number(f.Serial), []byte(id))
	}
	f.Started, f.Updated = min(f.Started, at), max(f.Updated, at)
	m.open[id], m.news.Changed = f, true
	return f
}

func (f *file) nextStep() (time.Time, bool) {
	if f.instance == nil {
		return time.Time{}, false
	}
	return f.instance.Due()
}

// schedule files an instance under its next step, or else the end of its retention.
func (m *Monitor) schedule(f *file) {
	due := add(f.Updated, m.Retention)
	if at, ok := f.nextStep(); ok {
		due = max(1, at.UnixNano())
	}
	if f.Due != 0 {
		m.due.Put(number(f.Due)+f.id, nil)
	}
	f.Due = due
	m.due.Put(number(due)+f.id, []byte{})
}

func (m *Monitor) saveFiles() {
	for _, id := range slices.Sorted(maps.Keys(m.open)) {
		f := m.open[id]
		if f.instance != nil {
			f.State = f.instance.Encode()
		}
		m.shelf.Put(keyInstance+id, wire.Marshal(f))
	}
	clear(m.open)
}

// lose counts messages that may have passed without a record. A negative count takes
// that back, for a record that has come after all.
func (m *Monitor) lose(instance string, at int64, count int) {
	m.Lost, m.news.Lost, m.news.Changed = max(0, m.Lost+count), m.news.Lost+max(0, count), true
	if instance != "" && (count > 0 || m.load(instance) != nil) {
		f := m.change(instance, at)
		f.Lost = max(0, f.Lost+count)
		m.schedule(f)
	}
}

// record returns a delivered message without its data.
func (r *Report) record() choreography.Record {
	action := choreography.Request
	if r.Respond {
		action = choreography.Respond
	}
	return choreography.Record{
		ID: r.ID, Instance: r.Instance, From: r.From, To: r.To, Operation: r.Operation, Action: action, Exchange: r.Exchange,
		Time: moment(r.Time), Sensor: r.Sensor, Unread: r.Unread,
	}.Named()
}

func moment(at int64) time.Time { return time.Unix(0, at).UTC() }

// receive gives a record to its instance, and reports whether that could take it.
func (m *Monitor) receive(r *Report) bool {
	if r.Instance == "" {
		return false
	}
	f, record := m.change(r.Instance, r.Time), r.record()
	defer m.schedule(f)
	if f.instance == nil {
		return false
	}
	var err error
	if record.Data, err = value.DecodeJSON(r.Data, process.Limits{}); err != nil {
		record.Data, r.Data = nil, nil
	}
	if f.Received < maxKept {
		record.Line = int(m.Lines + 1)
	}
	fresh, err := f.instance.Receive(record)
	for ; errors.Is(err, choreography.ErrFull); fresh, err = f.instance.Receive(record) {
		m.advance(f)
	}
	if fresh && record.Line != 0 {
		m.Lines, f.Received = m.Lines+1, f.Received+1
		m.shelf.Put(keyLog+number(m.Lines), wire.Marshal(line{*r, r.Time <= m.Checked}))
	}
	return err == nil
}

// step does what is due under a key of the index of due times: the next step of an
// instance, or its removal at the end of its retention.
func (m *Monitor) step(key string) {
	f := m.load(key[8:])
	if f == nil || f.Due != numberOf(key) {
		m.due.Put(key, nil) // its file is damaged
		return
	}
	_, more := f.nextStep()
	if !more && f.Due >= add(f.Updated, m.Retention) {
		m.forget(f)
		return
	}
	// If there is no step to take, the model or the retention has changed since the
	// instance was scheduled, and it only needs scheduling again.
	if m.open[f.id], m.news.Changed = f, true; more {
		m.advance(f)
	}
	m.schedule(f)
}

// advance checks one record, or lets one time limit pass.
func (m *Monitor) advance(f *file) {
	record, violation := f.instance.Step(m.shelf.under(keyShared), m.Skew)
	var verdict string
	if violation != nil {
		verdict, f.Updated = violation.Message, max(f.Updated, violation.Time.UnixNano())
		m.news.Violations = append(m.news.Violations, *violation)
	}
	if record == nil {
		return
	}
	f.Count++
	m.news.Checked++
	if record.Line != 0 {
		m.messages(f.id).Put(number(int64(f.Count)), wire.Marshal(mark{int64(record.Line), verdict}))
	}
}

func (m *Monitor) messages(instance string) shelf {
	return m.shelf.under(keyMessage + instance + "\x00")
}

func (m *Monitor) forget(f *file) {
	messages := m.messages(f.id)
	for key := messages.first(); key != ""; key = messages.first() {
		if k := decode[mark](messages.Get(key)); k != nil {
			m.shelf.Put(keyLog+number(k.Line), nil)
		}
		messages.Put(key, nil)
	}
	m.shelf.Put(keySerial+number(f.Serial), nil)
	m.shelf.Put(keyInstance+f.id, nil)
	m.due.Put(number(f.Due)+f.id, nil)
	delete(m.open, f.id)
	m.news.Changed = true
}
