package choreography

import (
	"encoding/json"
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/sojourn-engine/sojourn/internal/value"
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

// ParseRecord reads and validates a line of a log. It ignores unknown fields.
func ParseRecord(line []byte, limits process.Limits) (Record, error) {
	var raw struct {
		Record
		Time string          `json:"time"`
		Data json.RawMessage `json:"data"`
	}
	err := json.Unmarshal(line, &raw)
	if wrong, ok := errors.AsType[*json.UnmarshalTypeError](err); ok {
		switch field := strings.TrimPrefix(wrong.Field, "Record."); field {
		case "":
			return Record{}, errors.New("a record is a JSON object")
		case "unread":
			return Record{}, fmt.Errorf("%q must be true or false", field)
		default:
			return Record{}, fmt.Errorf("%q must be text", field)
		}
	} else if err != nil {
		return Record{}, fmt.Errorf("invalid JSON: %w", err)
	}
	r := raw.Record
	if r.Time, err = time.Parse(time.RFC3339Nano, raw.Time); err != nil {
		return Record{}, fmt.Errorf(`"time" is %.60q, not a date and time such as 2026-12-20T10:00:00Z`, raw.Time)
	}
	if r.Time = r.Time.UTC(); raw.Data != nil {
		if r.Data, err = value.DecodeJSON(raw.Data, limits); err != nil {
			return Record{}, fmt.Errorf(`"data": %w`, err)
		}
	}
	return r, r.validate()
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

func (r *Record) clock() string {
	switch {
	case r.Sensor != "":
		return r.Sensor
	case r.Action == Request:
		return r.To
	}
	return r.From
}
