package world

import (
	"cmp"
	"container/heap"
	"fmt"
	"math/rand/v2"
	"runtime/debug"
	"time"

	"github.com/sojourn-engine/sojourn/internal/process/graph"
)

const (
	// retention outlasts any call that a scenario is likely to script.
	retention = 7 * 24 * time.Hour
	// maxEvents ends a run that would never end by itself.
	maxEvents = 20_000_000
)

// epoch is the true date at the start of every run.
var epoch = time.Date(2027, 1, 4, 9, 0, 0, 0, time.UTC)

type world struct {
	setup  *Setup
	record *Record
	random *rand.Rand
	digest digest
	trace  bool

	now    time.Duration
	agenda agenda
	serial int // orders events at one instant, and the moments of the ledger
	events int
	calm   bool

	peers      []*peer
	named      map[string]*peer
	links      []*link
	graphs     map[string]*graph.Graph
	effects    map[string]*Effect
	answers    map[string]answer // by key
	running    map[string]bool   // the keys that strict services are working on
	uses       map[ruleUse]int
	beganNewer map[string]bool // whether a process needs the feature, by id
	indexOf    map[string]int  // of a process, by id
	headers    []traceHeaders  // of each submission
	lineages   map[string]*lineage
	unended    int
	armed      []*Action // those that wait for their trigger
	replies    []*Action // answers that wait for their question
	faults     []*fault
	signals    int
	revoking   bool // a completed process may be reopened
	lostAt     time.Duration
	leftOut    *peer
	attended   bool // a visit by the person is on the agenda
	vigil
	ignored  []string // what a peer shows as its reasons for ignoring the observer's damaged frames
	watching watching
}

// Run plays a setup. With trace it keeps an account of every event.
func Run(setup *Setup, seed uint64, trace bool) *Record {
	w := &world{
		setup: setup,
		record: &Record{
			Setup: setup, Processes: make([]Process, len(setup.Processes)),
			Faults: map[string]int{}, Letters: map[string]int{}, Performed: map[*Action]bool{}, Obeyed: map[int]bool{},
		},
		random: rand.New(rand.NewPCG(seed, 1)),
		trace:  trace,

		named:   map[string]*peer{},
		graphs:  map[string]*graph.Graph{},
		effects: map[string]*Effect{},
		answers: map[string]answer{}, running: map[string]bool{},
		uses:    map[ruleUse]int{},
		indexOf: map[string]int{}, beganNewer: map[string]bool{},
		unended: len(setup.Processes),
	}
	w.play(seed)
	w.record.Digest, w.record.Events = w.digest.sum, w.events
	return w.record
}

func (w *world) play(seed uint64) {
	defer func() {
		if cause := recover(); cause != nil {
			w.complain("panic: %v\n%s", cause, debug.Stack())
		}
	}()
	w.build()
	w.planTraces(seed)
	for i := range w.setup.Processes {
		w.after(w.setup.Processes[i].At, func() { w.submit(i) })
	}
	for i := range w.setup.Actions {
		w.plan(&w.setup.Actions[i])
	}
	w.linger()
	w.planLooks(seed)
	w.planTraffic(seed)
	ended := func() bool { return w.unended == 0 }
	w.runUntil(w.setup.Calm, ended)
	w.heal(false)
	w.runUntil(w.setup.Calm+cmp.Or(w.setup.Budget, 24*time.Hour), ended)
	for i := range w.record.Processes {
		w.observe(i)
	}
	if !ended() || w.stranded {
		return
	}
	// Late calls and fenced branches get a day before anything is forgotten.
	w.armed = nil
	w.heal(true)
	w.switchOffRemoved()
	w.seeToStragglers(w.now + 24*time.Hour)
	for i := range w.record.Processes {
		w.observe(i)
	}
	w.runUntil(w.now+3*retention, nil)
	w.findLeftovers()
	w.noteLinked()
	w.checkCounts()
}

func (w *world) runUntil(end time.Duration, done func() bool) {
	for len(w.agenda) > 0 && w.agenda[0].at <= end {
		if done != nil && done() {
			return
		}
		if w.events++; w.events > cmp.Or(w.setup.MaxEvents, maxEvents) {
			panic("the run does not come to rest")
		}
		next := heap.Pop(&w.agenda).(appointment)
		w.now = next.at
		next.do()
	}
	if done == nil || !done() {
		w.now = max(w.now, end)
	}
}

func (w *world) tick() int {
	w.serial++
	return w.serial
}

func (w *world) after(d time.Duration, do func()) {
	heap.Push(&w.agenda, appointment{w.now + d, w.tick(), do})
}

// chance reports whether a random fault happens, and counts it.
func (w *world) chance(odds float64, kind string) bool {
	if w.calm || odds == 0 || w.random.Float64() >= odds {
		return false
	}
	w.record.Faults[kind]++
	return true
}

func (w *world) upTo(d time.Duration) time.Duration {
	return time.Duration(w.random.Int64N(int64(d) + 1))
}

func (w *world) note(e Event) {
	if w.trace {
		e.At = w.now
		w.record.Trace = append(w.record.Trace, e)
	}
}

func (w *world) processIndex(id string) int {
	if i, known := w.indexOf[id]; known {
		return i
	}
	return -1
}

func (w *world) complain(format string, args ...any) {
	w.record.Complaints = append(w.record.Complaints, fmt.Sprintf(format, args...))
}

type appointment struct {
	at     time.Duration
	serial int
	do     func()
}

type agenda []appointment

func (a agenda) Len() int      { return len(a) }
func (a agenda) Swap(i, j int) { a[i], a[j] = a[j], a[i] }
func (a agenda) Less(i, j int) bool {
	return a[i].at < a[j].at || a[i].at == a[j].at && a[i].serial < a[j].serial
}
func (a *agenda) Push(x any) { *a = append(*a, x.(appointment)) }
func (a *agenda) Pop() any {
	last := (*a)[len(*a)-1]
	*a = (*a)[:len(*a)-1]
	return last
}
