package traffic

import (
	"encoding/json"
	"fmt"
	"maps"
	"slices"
	"time"

	"github.com/sojourn-engine/sojourn/internal/partners/choreography"
	"github.com/sojourn-engine/sojourn/internal/partners/monitor"
)

// A comparison holds a monitor's views against a judgement.
type comparison struct {
	*Judgement
	monitor *monitor.Monitor
	seen    []byte
	faults  []string
}

// Compare reads a monitor that has checked all the traffic. It returns what it has read,
// in JSON, and where that differs from the judgement.
func (j *Judgement) Compare(m *monitor.Monitor) (seen []byte, faults []string) {
	c := &comparison{Judgement: j, monitor: m}
	overview := m.Overview()
	log, _ := m.Records("", 0)
	c.see(overview, log)
	c.expect(overview.Lost == j.Lost, "the monitor shows %d messages as lost, not %d", overview.Lost, j.Lost)
	c.expect(len(log) == j.Checked, "the monitor's log has %d records, not %d", len(log), j.Checked)

	listed, ids := c.list(""), slices.Sorted(maps.Keys(j.instances))
	c.expect(slices.Equal(listed, ids), "the monitor lists the instances %v, not %v", listed, ids)
	inState := map[string][]string{}
	for _, id := range ids {
		in := j.instances[id]
		state := string(in.Verdict().State)
		inState[state] = append(inState[state], id)
		c.history(id, in)
	}
	for _, state := range monitor.States {
		listed = c.list(state)
		c.expect(slices.Equal(listed, inState[state]), "the monitor lists as %s the instances %v, not %v", state, listed, inState[state])
	}
	return c.seen, c.faults
}

func (c *comparison) see(views ...any) {
	text, err := json.Marshal(views)
	c.expect(err == nil, "a view has no JSON: %v", err)
	c.seen = append(c.seen, text...)
}

func (c *comparison) expect(holds bool, format string, args ...any) {
	if !holds {
		c.faults = append(c.faults, fmt.Sprintf(format, args...))
	}
}

// list returns the ids of the instances in a state, sorted, after reading them in small pages.
func (c *comparison) list(state string) (ids []string) {
	for after := ""; ; {
		cursor, ok := monitor.ParseCursor(after)
		page, next := c.monitor.Instances(cursor, state, 2)
		c.see(page, next)
		for _, s := range page {
			ids = append(ids, s.Instance)
		}
		if next == "" || next == after || !ok {
			return slices.Sorted(slices.Values(ids))
		}
		after = next
	}
}

// history compares an instance as it stands, and as it stood halfway through.
func (c *comparison) history(id string, in *instance) {
	h := c.monitor.History(id, time.Time{})
	if h == nil {
		c.expect(false, "the monitor has no history of %s", id)
		return
	}
	c.verdict(h, in.Verdict(), in.records)
	c.expect(h.Lost == in.lost, "the monitor shows %d messages of %s as lost, not %d", h.Lost, id, in.lost)
	log, _ := c.monitor.Records(id, 0)
	c.expect(len(log) == len(in.records), "the monitor's log has %d records of %s, not %d", len(log), id, len(in.records))
	c.expect(c.monitor.History(id, h.Started.Add(-1)) == nil, "the monitor has a history of %s before it began", id)
	if half := len(in.records) / 2; half > 0 {
		at := in.records[half-1].Time
		c.verdict(c.monitor.History(id, at), in.VerdictAt(at), in.records[:half])
	}
}

func (c *comparison) verdict(h *monitor.History, want choreography.Verdict, records []choreography.Record) {
	c.see(h)
	id := h.Instance
	c.expect(h.State == string(want.State), "the monitor's verdict is not the verifier's: %s is %s, not %s", id, h.State, want.State)
	var offenders []string
	for _, v := range want.Violations {
		if v.Role != "" && !slices.Contains(offenders, v.Role) {
			offenders = append(offenders, v.Role)
		}
	}
	c.expect(slices.Equal(h.Offenders, offenders), "the monitor blames others than the verifier: in %s %v, not %v", id, h.Offenders, offenders)
	if len(want.Violations) > 0 {
		got, first := h.Violation, want.Violations[0]
		alike := got != nil && got.Kind == first.Kind && got.Role == first.Role && got.Message == first.Message && got.Time.Equal(first.Time)
		c.expect(alike, "the monitor's first violation is not the verifier's: in %s %+v, not %+v", id, got, first)
	}
	once := slices.EqualFunc(h.Messages, records, func(m monitor.Message, r choreography.Record) bool {
		return m.ID == r.ID && m.Time.Equal(r.Time) && !m.Late
	})
	c.expect(once && h.Count == len(records), "the monitor has not checked each message once, in order and in time: %s", id)
}
