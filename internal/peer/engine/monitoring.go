package engine

import (
	"cmp"
	"math"
	"slices"
	"time"

	"github.com/sojourn-engine/sojourn/internal/agent/branch"
	"github.com/sojourn-engine/sojourn/internal/partners/monitor"
)

// rollGap is the least time between roll calls, which cost both peers a commit.
const rollGap = 50 * time.Millisecond

// monitoring is a core's part in checking choreographies. A restart may lose
// all of it: the monitors' state is in the store, and a roll call is repeated.
type monitoring struct {
	monitors   []*monitor.Monitor
	rolls      map[branch.Peer]*roll
	sensedUpTo int64
	held       []heldDecision
	warned     map[string]bool
}

// A roll is what a peer with sensors has last said of its clock.
type roll struct {
	present int64
	asked   bool        // and has not answered
	next    branch.Time // when it may be asked again
}

func (c *Engine) startMonitors() {
	for _, config := range c.config.Monitors {
		c.monitors = append(c.monitors, monitor.Open(config, &c.store, keyMonitor+config.Name+"\x00"))
	}
	c.holdAllDecisions()
}

// Monitor returns this peer's monitor of a choreography, for reading within the batch.
func (c *Engine) Monitor(choreography string) (*monitor.Monitor, error) {
	i := slices.IndexFunc(c.monitors, func(m *monitor.Monitor) bool { return m.Name == choreography })
	if i < 0 {
		return nil, refuse(ErrUnknown, "this peer monitors no choreography %.40q", choreography)
	}
	return c.monitors[i], nil
}

// warnOnce logs a mistake in the configuration, which every batch would meet again.
func (c *Engine) warnOnce(format, name string) {
	if !c.warned[format+name] && len(c.warned) < maxLogs {
		put(&c.warned, format+name, true)
		c.logf("", 0, format, name)
	}
}

func (c *Engine) takeReports(reports []monitor.Report) {
	for i := range reports {
		if m, err := c.Monitor(reports[i].Choreography); err == nil {
			m.Take(&reports[i])
		} else {
			c.out.Tally.Lost += reports[i].Messages()
			c.warnOnce("records of the choreography %.40q are dropped: this peer has no such monitor", reports[i].Choreography)
		}
	}
}

func (c *Engine) notePresent(peer branch.Peer, present int64) {
	if r := c.rolls[peer]; r != nil {
		r.present, r.asked = max(r.present, present), false
	}
}

// runMonitors checks what can be checked, and returns when there may be more.
func (c *Engine) runMonitors() (wake branch.Time) {
	if len(c.monitors) == 0 {
		return 0
	}
	c.holdDecisions()
	for _, m := range c.monitors {
		news := m.Check(c.horizon(m))
		c.out.Choreographies = c.out.Choreographies || news.Changed
		c.out.Tally.Checked += news.Checked
		c.out.Tally.Lost += news.Lost
		if news.Lost > 0 {
			c.logf("", 0, "the choreography %s: %d messages may have passed without a record", m.Name, news.Lost)
		}
		for _, found := range news.Violations {
			c.out.Tally.Violations++
			c.logf("", 0, "the choreography %s is violated in %s by %s: %s", m.Name, found.Instance, cmp.Or(found.Role, "nobody"), found.Message)
			_ = c.blame(m, found.Instance)
		}
	}
	c.releaseDecisions()
	for _, m := range c.monitors {
		wake = branch.Sooner(wake, c.callRoll(m))
	}
	return wake
}

// horizon returns the time up to which a monitor has heard from all its sensors.
func (c *Engine) horizon(m *monitor.Monitor) int64 {
	horizon := c.ownHorizon(m)
	for _, name := range m.Sensors {
		if peer := c.find(name); peer != c.me {
			horizon = min(horizon, c.rollOf(peer).present)
		}
	}
	return horizon
}

// ownHorizon waits for this peer's sensors only so long. If the store has no room
// for their reports, it is the monitor's going on that makes some.
func (c *Engine) ownHorizon(m *monitor.Monitor) int64 {
	return max(c.present(), c.clock.reading.Wall.Add(-m.Patience).UnixNano())
}

func (c *Engine) rollOf(peer branch.Peer) *roll {
	if c.rolls[peer] == nil {
		put(&c.rolls, peer, new(roll))
	}
	return c.rolls[peer]
}

// callRoll asks the peers that hold a monitor back, once this peer's own clock
// has reached the horizon that it needs. So an idle monitor sends nothing.
func (c *Engine) callRoll(m *monitor.Monitor) (wake branch.Time) {
	now, needed := c.clock.now, m.Needs()
	switch {
	case needed == math.MaxInt64:
		return 0
	case needed <= c.horizon(m):
		return now // it has stopped for the batch's sake
	case needed > c.ownHorizon(m):
		// The date may jump, and a spool that cannot be emptied stands still.
		return now.Add(min(max(time.Duration(needed-c.clock.reading.Wall.UnixNano()), rollGap), time.Minute))
	}
	for _, name := range m.Sensors {
		switch peer := c.find(name); {
		case peer == 0:
			c.warnOnce("a monitor waits for the sensors of %q, which is no member yet", name)
		case peer == c.me, c.rollOf(peer).asked, c.rollOf(peer).present >= needed:
		case c.rollOf(peer).next > now:
			wake = branch.Sooner(wake, c.rollOf(peer).next)
		default:
			c.rolls[peer].asked, c.rolls[peer].next = true, now.Add(rollGap)
			c.post(peer, letter{Bulletin: &bulletin{RollCall: true}})
		}
	}
	return wake
}

// Choreographies says how each monitor stands.
func (c *Engine) Choreographies() []monitor.Overview {
	list := []monitor.Overview{}
	for _, m := range c.monitors {
		overview := m.Overview()
		for _, name := range m.Sensors {
			if peer := c.find(name); peer == 0 || peer != c.me && c.rollOf(peer).asked {
				overview.WaitingFor = append(overview.WaitingFor, name)
			}
		}
		list = append(list, overview)
	}
	return list
}
