package monitor

// A Stage is what a sensor knows of a message's delivery.
type Stage uint8

// The stages. Each but the first is final.
const (
	Underway  Stage = iota // it has been stamped; of its fields only Instance may be known
	Delivered              // it has arrived, and the report is its record
	Withdrawn              // it has not arrived, or is no message of the choreography
	Lost                   // it may have arrived, and there is no record
)

// A Report is what a sensor tells a monitor of one message.
type Report struct {
	Choreography string `cbor:"1,keyasint,omitempty"`
	Stage        Stage  `cbor:"2,keyasint,omitempty"`
	// Time, in Unix nanoseconds, and Sensor, which names the clock, are the same
	// in both reports of a message, and together tell it from all others.
	Time   int64  `cbor:"3,keyasint,omitempty"`
	Sensor string `cbor:"4,keyasint,omitempty"`

	ID        string `cbor:"5,keyasint,omitempty"`
	Instance  string `cbor:"6,keyasint,omitempty"`
	From      string `cbor:"7,keyasint,omitempty"`
	To        string `cbor:"8,keyasint,omitempty"`
	Operation string `cbor:"9,keyasint,omitempty"`
	Respond   bool   `cbor:"10,keyasint,omitempty"`
	Exchange  string `cbor:"11,keyasint,omitempty"`
	Data      []byte `cbor:"12,keyasint,omitempty"` // JSON, or nothing
	Unread    bool   `cbor:"14,keyasint,omitempty"` // there was a body, too large or not JSON

	// Missed is set in a report that has no first report before it. It counts lost
	// messages of which nothing else is known.
	Missed int `cbor:"13,keyasint,omitempty"`
}

// MaxName bounds each text of a report, in bytes.
const MaxName = 256

// Size returns about how many bytes the report takes.
func (r *Report) Size() int {
	return 64 + len(r.Choreography) + len(r.Sensor) + len(r.ID) + len(r.Instance) + len(r.From) + len(r.To) + len(r.Operation) + len(r.Exchange) + len(r.Data)
}

// An Addressed report is for the monitor on a peer.
type Addressed struct {
	Peer string // a name or an id; empty for this peer
	Report
}

// Messages returns how many messages the report gives a final word on.
func (r *Report) Messages() int {
	if r.Stage == Delivered || r.Stage == Lost {
		return max(1, r.Missed)
	}
	return 0
}
