package choreography

import (
	"errors"
	"fmt"
	"time"

	"github.com/sojourn-engine/sojourn/internal/dpdl/document"
	"github.com/sojourn-engine/sojourn/internal/process/value"
	"github.com/sojourn-engine/sojourn/process"
)

// An Action says which way a message goes.
type Action string

// The actions.
const (
	Request Action = "request"
	Respond Action = "respond"
)

const maxNameBytes = 1024

// A Record is one observed message, and in JSON one line of a log.
type Record struct {
	ID        string    `json:"id,omitempty"` // a repeat in the same instance is dropped
	Instance  string    `json:"instance"`
	From      string    `json:"from"`
	To        string    `json:"to"`
	Operation string    `json:"operation"`
	Action    Action    `json:"action"`
	Exchange  string    `json:"exchange,omitempty"` // which of several responses
	Time      time.Time `json:"time"`
	// Sensor names the clock that Time was read from. The default is one clock for
	// each serving role.
	Sensor string `json:"sensor,omitempty"`
	Data   any    `json:"data,omitempty"` // a value, as package process has them
	// Unread says that the sensor could not read the data, so constraints on it are waived.
	Unread bool `json:"unread,omitempty"`

	Line int `json:"-" cbor:"line,omitempty"` // in its log, for a violation to cite
}

// ParseRecord reads and validates a line of a log, in UTF-8. It ignores unknown fields.
func ParseRecord(line []byte, limits process.Limits) (Record, error) {
	var r Record
	var when string
	err := value.DecodeFields(line, limits, func(key []byte, v any) error { return r.set(key, v, &when) })
	if errors.Is(err, value.ErrNoObject) {
		return Record{}, errors.New("a record is a JSON object")
	} else if err != nil {
		return Record{}, err
	}
	if err := document.CheckJSON(line); err != nil {
		return Record{}, err
	}
	if r.Time, err = time.Parse(time.RFC3339Nano, when); err != nil {
		return Record{}, fmt.Errorf(`"time" is %.60q, not a date and time such as 2026-12-20T10:00:00Z`, when)
	}
	r.Time = r.Time.UTC()
	r = r.Named()
	return r, r.validate()
}

// set takes one field of a line. Null is as good as absent.
func (r *Record) set(key []byte, v any, when *string) error {
	text, fits := v.(string)
	want := "text"
	switch string(key) {
	case "id":
		r.ID = text
	case "instance":
		r.Instance = text
	case "from":
		r.From = text
	case "to":
		r.To = text
	case "operation":
		r.Operation = text
	case "action":
		r.Action = Action(text)
	case "exchange":
		r.Exchange = text
	case "time":
		*when = text
	case "sensor":
		r.Sensor = text
	case "unread":
		r.Unread, fits = v.(bool)
		want = "true or false"
	case "data":
		r.Data, fits = v, true
	default:
		return nil
	}
	if !fits && v != nil {
		return fmt.Errorf("%q must be %s", key, want)
	}
	return nil
}

// Named returns r with its roles, operation and exchange in the form of [value.Name], as
// a model has them.
func (r Record) Named() Record {
	r.From, r.To, r.Operation, r.Exchange = value.Name(r.From), value.Name(r.To), value.Name(r.Operation), value.Name(r.Exchange)
	return r
}

func (r *Record) validate() error {
	const required = 4
	names := [...]string{"instance", "from", "to", "operation", "id", "exchange", "sensor"}
	for i, text := range [...]string{r.Instance, r.From, r.To, r.Operation, r.ID, r.Exchange, r.Sensor} {
		if text == "" && i < required {
			return fmt.Errorf("%q is missing", names[i])
		} else if len(text) > maxNameBytes {
			return fmt.Errorf("%q is longer than %d bytes", names[i], maxNameBytes)
		}
	}
	if r.Action != Request && r.Action != Respond {
		return fmt.Errorf(`"action" is %.60q, not "request" or "respond"`, r.Action)
	}
	if !representable(r.Time) {
		return errors.New(`"time" must lie between the years 1700 and 2200`)
	}
	return nil
}

// clock names the clock that stamped r: its sensor's, or else that of the serving role.
func (r *Record) clock() string {
	switch {
	case r.Sensor != "":
		return r.Sensor
	case r.Action == Request:
		return r.To
	}
	return r.From
}
