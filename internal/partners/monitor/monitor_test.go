package monitor

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sojourn-engine/sojourn/internal/base/kv"
	"github.com/sojourn-engine/sojourn/internal/dpdl/load"
	"github.com/sojourn-engine/sojourn/internal/testing/memstore"
	"github.com/sojourn-engine/sojourn/process"
)

// Sensors on several peers, and crashes, are tested with the engine that drives a monitor.

const order = "{choreography: order, roles: [Buyer, Shop], do: [{interaction: buy, from: Buyer, to: Shop, within: 10s}]}"

func second(n int) int64 { return time.Date(2030, 1, 1, 0, 0, n, 0, time.UTC).UnixNano() }

func open(t *testing.T, config Config, store kv.Store) *Monitor {
	model, err := load.Choreography([]byte(order), process.Limits{})
	require.NoError(t, err)
	config.Name, config.Model = "order", model
	return Open(config, store, "m")
}

func request(instance string, at int) Report {
	return Report{Stage: Delivered, Time: second(at), Sensor: instance, Instance: instance, From: "Buyer", To: "Shop", Operation: "buy"}
}

func reply(instance string, at int) Report {
	r := request(instance, at)
	r.From, r.To, r.Respond = r.To, r.From, true
	return r
}

func underway(r Report) *Report {
	return &Report{Time: r.Time, Sensor: r.Sensor, Instance: r.Instance}
}

// sense reports each message twice, as a sensor does.
func sense(m *Monitor, reports ...Report) {
	for _, r := range reports {
		m.Take(underway(r))
		m.Take(&r)
	}
}

func state(m *Monitor, instance string) string {
	if h := m.History(instance, time.Time{}); h != nil {
		return h.State
	}
	return "unknown"
}

func TestReportsAreCheckedInTheOrderOfTheirTimes(t *testing.T) {
	m := open(t, Config{}, memstore.Memory{})
	sense(m, reply("a", 2), request("a", 1))
	assert.Equal(t, News{Changed: true, Checked: 2}, m.Check(second(5)))
	assert.Equal(t, "complete", state(m, "a"))
}

func TestAMessageUnderWayKeepsItsPlace(t *testing.T) {
	m := open(t, Config{}, memstore.Memory{})
	slow := request("a", 1)
	m.Take(underway(slow))
	sense(m, reply("a", 2))
	assert.Zero(t, m.Check(second(20)).Checked)
	assert.Equal(t, 2, m.Overview().Pending)

	m.Take(&slow)
	m.Check(second(20))
	assert.Equal(t, "complete", state(m, "a"))
}

func TestOnlyAMessageThatMayHaveArrivedCountsAsLost(t *testing.T) {
	for stage, lost := range map[Stage]int{Withdrawn: 0, Lost: 1, Underway: 1} {
		m, r := open(t, Config{Patience: time.Second}, memstore.Memory{}), request("a", 1)
		r.Stage = stage
		sense(m, r)
		assert.Equal(t, lost, m.Check(second(5)).Lost, stage)
		assert.Zero(t, m.Overview().Pending, stage)
	}
}

func TestATimeLimitPassesOnlyUpToTheHorizon(t *testing.T) {
	m := open(t, Config{}, memstore.Memory{})
	sense(m, request("a", 1))
	m.Check(second(5))
	due := m.Needs()
	assert.InDelta(t, second(12), due, float64(time.Millisecond), "the limit, and then the window")
	assert.Empty(t, m.Check(due-1).Violations)
	assert.Len(t, m.Check(due).Violations, 1)

	offences, err := m.Offences("a")
	require.NoError(t, err)
	require.Len(t, offences, 1)
	assert.Equal(t, "Shop", offences[0].Role)
}

func TestWhoeverAwaitsATimeHasTheMonitorWorkTowardsIt(t *testing.T) {
	m := open(t, Config{Skew: time.Second}, memstore.Memory{})
	require.EqualValues(t, never, m.Needs())
	require.False(t, m.Await(second(1)))
	m.Check(m.Needs())
	assert.True(t, m.Await(second(1)))
	assert.EqualValues(t, never, m.Needs())
}

func TestAMonitorGoesOnFromItsStoreAndInTheEndForgets(t *testing.T) {
	store, config := memstore.Memory{}, Config{Retention: time.Minute}
	m := open(t, config, store)
	sense(m, request("a", 1), reply("a", 4))
	require.Equal(t, 1, m.Check(second(3)).Checked)

	m = open(t, config, store)
	m.Check(second(9))
	require.Equal(t, "complete", state(m, "a"))
	assert.Equal(t, "valid", m.History("a", moment(second(2))).State)

	m.Check(second(70))
	assert.Equal(t, "unknown", state(m, "a"))
	assert.Len(t, store, 1, "only the head is left")
}

func TestAReportThatNoSensorMakesIsIgnored(t *testing.T) {
	store := memstore.Memory{}
	m := open(t, Config{}, store)
	for _, r := range []Report{{Time: -1}, {Time: never}, {Time: second(1), Stage: Lost + 1}} {
		m.Take(&r)
	}
	assert.Zero(t, m.Check(second(5)))
	assert.Empty(t, store)
}

func TestADamagedInstanceHoldsUpNoOther(t *testing.T) {
	store := memstore.Memory{}
	m := open(t, Config{}, store)
	sense(m, request("a", 1), request("b", 2))
	m.Check(second(5))
	store["m"+keyInstance+"a"] = []byte{0xff}
	m.Check(second(30))
	assert.Equal(t, []string{"unknown", "timed-out"}, []string{state(m, "a"), state(m, "b")})
}

func TestInstancesArePagedNewestFirst(t *testing.T) {
	m := open(t, Config{}, memstore.Memory{})
	sense(m, request("a", 1), reply("a", 2), reply("b", 3), request("c", 4))
	m.Check(second(6))
	walk := func(state string) (seen []string) {
		for after, more := Cursor(0), true; more; {
			page, next := m.Instances(after, state, 1)
			for _, s := range page {
				seen = append(seen, fmt.Sprint(s.Instance, " ", s.State, s.Offenders))
			}
			after, _ = ParseCursor(next)
			more = next != ""
		}
		return seen
	}
	assert.Equal(t, []string{"c valid[]", "b erroneous[Shop]", "a complete[]"}, walk(""))
	assert.Equal(t, []string{"a complete[]"}, walk("complete"))
	_, ok := ParseCursor("-1")
	assert.False(t, ok)
}

func TestAPageOfRecordsIsBoundedInBytes(t *testing.T) {
	m := open(t, Config{}, memstore.Memory{})
	for at := range 5 {
		r := request("a", at+1)
		r.ID, r.Data = fmt.Sprint(at), []byte(`"`+strings.Repeat("x", pageBytes/4)+`"`)
		sense(m, r)
	}
	m.Check(second(9))
	for _, instance := range []string{"", "a"} {
		first, next := m.Records(instance, 0)
		after, _ := ParseCursor(next)
		rest, end := m.Records(instance, after)
		require.Equal(t, []any{4, 1, ""}, []any{len(first), len(rest), end})
		assert.Equal(t, "4", rest[0].ID)
	}
	h := m.History("a", time.Time{})
	assert.Nil(t, h.Messages[4].Data, "a history has every message, but not all their data")
	assert.Equal(t, 1, *h.Violation.Index)
}
