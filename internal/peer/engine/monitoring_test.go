package engine

import (
	"cmp"
	"encoding/json"
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sojourn-engine/sojourn/internal/base/steady"
	"github.com/sojourn-engine/sojourn/internal/dpdl/load"
	"github.com/sojourn-engine/sojourn/internal/partners/choreography"
	"github.com/sojourn-engine/sojourn/internal/partners/coordinator/rules"
	"github.com/sojourn-engine/sojourn/internal/partners/monitor"
	"github.com/sojourn-engine/sojourn/internal/peer/directory"
	"github.com/sojourn-engine/sojourn/internal/testing/fakekeys"
	"github.com/sojourn-engine/sojourn/process"
	"github.com/sojourn-engine/sojourn/recovery/coordinator"
)

const rental = `
choreography: rental
roles: [Client, Agency, Bank]
do:
  - parallel:
      - {interaction: rent, from: Client, to: Agency, within: 6s}
      - {interaction: charge, from: Agency, to: Bank, request: {check: data.car >= 0}}
  - {interaction: return, from: Client, to: Agency, respond: false}
across:
  one car is not rented twice:
    key: data.car
    initial: false
    on:
      - {operation: rent, check: "!state", set: true}
      - {operation: return, set: false}
`

var (
	dawn     = time.Date(2030, 1, 1, 0, 0, 0, 0, time.UTC)
	watchers = []string{"agency", "audit", "bank"} // each has a sensor, and audit the monitor
)

// A town simulates peers with sensors and a monitor. A batch is run only for an
// event or at the time that the engine has asked for, so a timer that is not set
// is missed.
type town struct {
	*testing.T
	random *rand.Rand
	config monitor.Config
	faults float64 // the chance of each
	now    time.Duration
	peers  map[string]*townPeer
	flying []flight

	recorded            []monitor.Report // what has become durable at a sensor
	placed, settled     int
	violations, crashes int
}

type townPeer struct {
	engine    *Engine // nil while it is down
	store     memory
	wake      time.Duration
	downUntil time.Duration
	spool     []monitor.Addressed
	life      int
}

func newTown(t *testing.T, seed uint64, config monitor.Config) *town {
	model, err := load.Choreography([]byte(rental), process.Limits{})
	require.NoError(t, err)
	config.Name, config.Model, config.Sensors = "rental", model, []string{"agency", "bank"}
	w := &town{T: t, random: rand.New(rand.NewPCG(seed, 1)), config: config, now: time.Second, peers: map[string]*townPeer{}}
	for _, name := range watchers {
		w.peers[name] = &townPeer{store: memory{}}
	}
	return w
}

func (w *town) wall() int64 { return dawn.Add(w.now).UnixNano() }

func (w *town) unlucky() bool { return w.random.Float64() < w.faults }

// crash is kill -9: the spool goes too, and so do the calls that the sensor serves.
func (w *town) crash(name string, down time.Duration) {
	p := w.peers[name]
	p.engine, p.spool, p.downUntil = nil, nil, w.now+down
	p.life++
	w.crashes++
}

func (w *town) batch(name string, events func(*Engine)) {
	p := w.peers[name]
	if p.engine == nil && w.now < p.downUntil {
		return
	}
	store, now, fresh := maps.Clone(p.store), steady.Reading{Boot: "b", Elapsed: w.now, Wall: dawn.Add(w.now)}, p.engine == nil
	if fresh {
		config := Config{ID: name, Keys: fakekeys.Keys(name), Seed: w.random.Uint64(), Profile: directory.Profile{Name: name}, Strict: true}
		if name == "audit" {
			config.Monitors = []monitor.Config{w.config}
		}
		p.engine = New(config, store, now)
	} else {
		p.engine.Begin(store, now)
	}
	p.engine.Sense(p.spool, w.wall())
	for _, other := range watchers {
		if fresh && other != name {
			p.engine.Network().Link(other, true)
		}
	}
	events(p.engine)
	out := p.engine.Flush()
	if w.unlucky() && w.random.IntN(4) == 0 {
		w.crash(name, time.Duration(w.random.IntN(20))*time.Second)
		return
	}
	for _, r := range p.spool {
		if r.Stage == monitor.Underway {
			w.placed++
		} else if w.settled++; r.Stage == monitor.Delivered {
			w.recorded = append(w.recorded, r.Report)
		}
	}
	if p.store, p.spool, p.wake = store, nil, w.now+out.Wake; out.Wake == Never {
		p.wake = 1 << 62
	}
	w.violations += out.Tally.Violations
	for _, f := range out.Frames {
		w.flying = append(w.flying, flight{name, f})
	}
	for _, other := range watchers {
		if fresh && other != name && w.peers[other].engine != nil {
			w.batch(other, func(e *Engine) { e.Network().Link(name, false); e.Network().Link(name, true) })
		}
	}
}

// tick lets a quarter of a second pass. Frames are lost, repeated and reordered.
func (w *town) tick() {
	w.now += 250 * time.Millisecond
	flying := w.flying
	w.flying = nil
	w.random.Shuffle(len(flying), func(i, j int) { flying[i], flying[j] = flying[j], flying[i] })
	for _, f := range flying {
		if w.unlucky() {
			w.flying = append(w.flying, f)
		}
		if !w.unlucky() {
			w.batch(f.To, func(e *Engine) { e.Network().Receive(f.from, f.Data) })
		}
	}
	for _, name := range watchers {
		if p := w.peers[name]; p.engine == nil || p.wake <= w.now || len(p.spool) > 0 {
			w.batch(name, func(*Engine) {})
		}
	}
}

func (w *town) pass(d time.Duration) {
	for end := w.now + d; w.now < end; {
		w.tick()
	}
}

// stamp has a message reach a sensor, and returns what acknowledges its delivery.
func (w *town) stamp(at string, r monitor.Report) (delivered func()) {
	w.now += time.Microsecond
	p := w.peers[at]
	life, up := p.life, p.engine != nil
	report := func(stage monitor.Stage) {
		if r.Stage = stage; up && p.life == life {
			p.spool = append(p.spool, monitor.Addressed{Peer: "audit", Report: r})
		}
	}
	r.Choreography, r.Sensor, r.Time = "rental", at, w.wall()
	report(monitor.Underway)
	return func() { report(monitor.Delivered) }
}

func rentalMessages(instance string, car int) (list []monitor.Report) {
	for i, m := range [][3]string{
		{"rent", "Client", "Agency"}, {"charge", "Agency", "Bank"}, {"charge", "Bank", "Agency"}, {"rent", "Agency", "Client"}, {"return", "Client", "Agency"},
	} {
		list = append(list, monitor.Report{
			ID: fmt.Sprint(i), Instance: instance, Operation: m[0], From: m[1], To: m[2], Respond: i == 2 || i == 3, Data: fmt.Appendf(nil, `{"car":%d}`, car),
		})
	}
	return list
}

// monitor returns the monitor, for reading.
func (w *town) monitor() *monitor.Monitor {
	m, err := w.peers["audit"].engine.Station().Monitor("rental")
	require.NoError(w, err)
	return m
}

// trade runs rentals side by side. Some messages are swapped, repeated or left out,
// and each is acknowledged up to several windows later.
func (w *town) trade() {
	scripts := make([][]monitor.Report, 8)
	for i := range scripts {
		s := rentalMessages(fmt.Sprint("r", i), w.random.IntN(12)-1)
		switch at := w.random.IntN(4); w.random.IntN(8) {
		case 0:
			s[at], s[4] = s[4], s[at]
		case 1:
			s = slices.Insert(s, at, s[at])
		case 2:
			s = s[:at+1]
		}
		scripts[i] = s
	}
	acknowledged := map[int][]func(){}
	for tick := 0; len(scripts) > 0 || len(acknowledged) > 0; tick++ {
		if len(scripts) > 0 {
			i := w.random.IntN(min(3, len(scripts)))
			after := tick + w.random.IntN(12)
			acknowledged[after] = append(acknowledged[after], w.stamp(watchers[w.random.IntN(3)], scripts[i][0]))
			if scripts[i] = scripts[i][1:]; len(scripts[i]) == 0 {
				scripts = slices.Delete(scripts, i, i+1)
			}
		}
		for _, delivered := range acknowledged[tick] {
			delivered()
		}
		delete(acknowledged, tick)
		w.tick()
	}
}

// offline returns the verifier's verdicts on a log, and how many violations it has.
func (w *town) offline(log []choreography.Record) (instances map[string]*choreography.Instance, violations int) {
	v := choreography.NewVerifier(w.config.Model, time.Hour, 0, func(choreography.Violation) { violations++ })
	for _, r := range log {
		_, err := v.Add(r)
		require.NoError(w, err)
	}
	instances = v.Finish(dawn.Add(w.now))
	return instances, violations
}

func parsed(t *testing.T, record any) choreography.Record {
	line, err := json.Marshal(record)
	require.NoError(t, err)
	r, err := choreography.ParseRecord(line, process.Limits{})
	require.NoError(t, err)
	return r
}

func TestLiveVerdictsAreThoseOfTheVerifier(t *testing.T) {
	states, crashes, lost := map[string]int{}, 0, 0
	for seed := range uint64(50) {
		w := newTown(t, seed, monitor.Config{Window: 500 * time.Millisecond, Patience: 5 * time.Second})
		w.pass(time.Duration(seed%2) * 2 * time.Second) // or the monitor's peer is not known yet
		w.tick()
		w.faults = float64(seed%5) * 0.03
		w.trade()
		w.pass(10 * time.Second)
		w.faults = 0
		w.pass(2 * time.Minute)

		var truth, exported []choreography.Record
		slices.SortFunc(w.recorded, func(a, b monitor.Report) int { return cmp.Compare(a.Time, b.Time) })
		for _, r := range w.recorded {
			truth = append(truth, parsed(t, map[string]any{
				"id": r.ID, "instance": r.Instance, "from": r.From, "to": r.To, "operation": r.Operation, "time": time.Unix(0, r.Time).UTC(),
				"action": map[bool]string{false: "request", true: "respond"}[r.Respond], "data": json.RawMessage(r.Data),
			}))
		}
		records, _ := w.monitor().Records("", 0)
		for _, r := range records {
			exported = append(exported, parsed(t, r))
		}
		for _, log := range [][]choreography.Record{truth, exported} {
			instances, violations := w.offline(log)
			require.Equal(t, violations, w.violations, "seed %d", seed)
			for id, in := range instances {
				want, got := in.Verdict(), w.monitor().History(id, time.Time{})
				require.NotNil(t, got, "seed %d", seed)
				require.Equal(t, string(want.State), got.State, "seed %d, %s", seed, id)
				if states[got.State]++; len(want.Violations) > 0 {
					first := want.Violations[0]
					require.Equal(t, []any{first.Role, first.Message, first.Time}, []any{got.Violation.Role, got.Violation.Message, got.Violation.Time}, "seed %d", seed)
				}
			}
		}
		overview := w.peers["audit"].engine.Station().Choreographies()[0]
		require.Equal(t, w.placed-w.settled, overview.Lost, "seed %d", seed)
		require.Zero(t, overview.Pending, "seed %d", seed)
		crashes, lost = crashes+w.crashes, lost+overview.Lost
	}
	assert.Len(t, states, 4, "%v", states)
	assert.Greater(t, min(crashes, lost), 50)
}

func (w *town) send(messages ...monitor.Report) {
	for _, r := range messages {
		w.stamp("agency", r)()
		w.tick()
	}
}

func TestAnInstanceIsAskedAboutItsPastAndThenForgotten(t *testing.T) {
	w := newTown(t, 1, monitor.Config{Retention: time.Minute})
	w.pass(time.Second)
	start := dawn.Add(w.now)
	w.send(rentalMessages("r", 1)[0])
	w.pass(10 * time.Second)
	assert.Equal(t, "timed-out", w.monitor().History("r", time.Time{}).State)
	assert.Equal(t, "valid", w.monitor().History("r", start.Add(time.Second)).State)
	assert.Nil(t, w.monitor().History("r", start))

	w.pass(time.Minute)
	assert.Nil(t, w.monitor().History("r", time.Time{}))
	assert.Len(t, w.peers["audit"].engine.db.AllKeys(keyMonitor), 3, "the head, the car that is still rented, and the bytes that its rule holds")
	w.pass(time.Minute)
	assert.Empty(t, w.flying, "an idle monitor sends nothing")
}

func TestAMessageThatOutlastsPatienceIsLateAndNotLost(t *testing.T) {
	w := newTown(t, 1, monitor.Config{Patience: time.Second})
	w.pass(time.Second)
	delivered := w.stamp("agency", rentalMessages("r", 1)[0])
	w.pass(4 * time.Second)
	assert.Equal(t, 1, w.monitor().History("r", time.Time{}).Lost)
	delivered()
	w.pass(time.Second)
	h := w.monitor().History("r", time.Time{})
	assert.Zero(t, h.Lost)
	assert.True(t, h.Messages[0].Late)
}

func TestAnEmbeddedDecisionWaitsForTheRecords(t *testing.T) {
	honest := rentalMessages("r", 1)
	for name, e := range map[string]struct {
		before, after []monitor.Report
		outcome       coordinator.Outcome
		state         string
	}{
		"honest":    {honest, nil, coordinator.Success, "finishing"},
		"too early": {[]monitor.Report{honest[0], honest[4]}, nil, coordinator.Failure, "aborting"},
		"too late":  {honest, []monitor.Report{{Instance: "r", From: "Client", To: "Agency", Operation: "rent"}}, coordinator.Success, "faulted"},
	} {
		w := newTown(t, 1, monitor.Config{})
		w.pass(time.Second)
		w.crash("audit", 5*time.Second)
		w.send(e.before...)
		w.crash("agency", 20*time.Second) // with the records in its outbox
		w.pass(6 * time.Second)
		var created rules.Context
		w.batch("audit", func(e *Engine) {
			const key = "0123456789abcdef"
			var err error
			created, err = e.Coordinator().Activate(coordinator.Activation{Type: coordinator.MixedOutcome, Choreography: "rental", Instance: "r"}, []byte("secret"))
			require.NoError(t, err)
			_, err = e.Coordinator().Register(created.Context, coordinator.Registration{Name: "client", Key: key, Role: "Client", Protocol: coordinator.ParticipantCompletion})
			require.NoError(t, err)
			_, err = e.Coordinator().Report(created.Context, "client", key, coordinator.Report{Message: "completed"})
			require.NoError(t, err)
		})
		transaction := func() coordinator.Transaction {
			found, err := w.peers["audit"].engine.Coordinator().Transaction(created.Transaction)
			require.NoError(t, err)
			return found
		}
		w.crash("audit", 0)
		w.pass(5 * time.Second)
		assert.True(t, transaction().Checking, name)
		assert.Equal(t, []string{"agency"}, w.peers["audit"].engine.Station().Choreographies()[0].WaitingFor, name)
		w.pass(20 * time.Second)
		w.send(e.after...)
		w.pass(5 * time.Second)
		assert.Equal(t, e.outcome, transaction().Outcome, name)
		assert.Equal(t, e.state, transaction().State, name)
	}
}

func TestAnOrderWithinTheSkewBlamesNobody(t *testing.T) {
	for skew, want := range map[time.Duration]string{0: "erroneous", time.Second: "complete"} {
		w := newTown(t, 1, monitor.Config{Skew: skew, Window: time.Millisecond})
		w.pass(time.Second)
		m := rentalMessages("r", 1)
		w.send(m[:3]...)
		w.stamp("bank", m[4])()
		w.pass(750 * time.Millisecond)
		w.send(m[3])
		w.pass(5 * time.Second)
		assert.Equal(t, want, w.monitor().History("r", time.Time{}).State)
	}
}

func TestAnInstanceOfAnotherModelIsUnchecked(t *testing.T) {
	w := newTown(t, 1, monitor.Config{})
	w.pass(time.Second)
	m := rentalMessages("r", 1)
	w.send(m[0])
	w.pass(3 * time.Second)
	var err error
	w.config.Model, err = load.Choreography([]byte("{choreography: rental, roles: [A, B], do: [{interaction: a, from: A, to: B}]}"), process.Limits{})
	require.NoError(t, err)
	w.crash("audit", 0)
	w.pass(20 * time.Second) // past its time limit, which must not end it
	w.send(m[1])
	w.pass(5 * time.Second)
	h := w.monitor().History("r", time.Time{})
	require.NotNil(t, h)
	assert.Equal(t, []any{"unchecked", 1, 1}, []any{h.State, h.Count, h.Lost})
	_, err = w.monitor().Offences("r")
	assert.ErrorContains(t, err, "another version")
}

func TestRecordsAreKeptUntilTheirMonitorsPeerIsKnown(t *testing.T) {
	r := newRig(t, "a", "b")
	report := monitor.Addressed{Peer: "b", Report: monitor.Report{Choreography: "rental", Stage: monitor.Delivered, Time: 1}}
	r.batch("a", func(e *Engine) { e.Sense([]monitor.Addressed{report}, 2) })
	r.restart("a")
	r.link("a", "b", true)
	r.batch("a", func(e *Engine) { e.Sense(nil, 3) })
	r.settle()
	assert.Equal(t, []string{
		`the monitor's peer "b" is not known yet; its records are kept here`,
		`records of the choreography "rental" are dropped: this peer has no such monitor`,
	}, r.logs)
	assert.Empty(t, r.engines["a"].db.AllKeys(keyUnaddressed))
}
