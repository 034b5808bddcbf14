package branch

import (
	"time"

	"github.com/sojourn-engine/sojourn/internal/base/steady"
	"github.com/sojourn-engine/sojourn/internal/process/graph"
	"github.com/sojourn-engine/sojourn/internal/process/value"
)

// sleep begins a sleep step. A duration is measured by the steady clock, and a date by
// the wall clock.
func (a *Agent) sleep(n *graph.Node) error {
	text, err := n.Argument.Text(a.Env())
	if err != nil {
		return err
	}
	d, date, err := value.ParseMoment(text)
	if err != nil {
		return err
	}
	v := a.move(n, Running)
	if date.IsZero() {
		v.Wake = a.Here.Now.Add(d)
	} else {
		v.Until = date.UnixMilli()
	}
	return nil
}

// calendarCheck is how long a sleep until a date trusts the wall clock, which
// may be set meanwhile.
const calendarCheck = 10 * time.Minute

// Alarm returns when to look at a running sleep again. It is over once that
// time has come.
func (a *Agent) Alarm(n *graph.Node) steady.Time {
	v := a.Visits.Get(n.Index)
	if v.Wake != 0 {
		return v.Wake
	}
	return a.Here.Now.Add(min(max(0, time.UnixMilli(v.Until).Sub(a.Here.Wall)), calendarCheck))
}

// AlarmDate returns when a running sleep ends, by this peer's calendar.
func (a *Agent) AlarmDate(n *graph.Node) time.Time {
	v := a.Visits.Get(n.Index)
	if v.Wake != 0 {
		return a.Here.Wall.Add(time.Duration(v.Wake - a.Here.Now))
	}
	return time.UnixMilli(v.Until)
}
