package main

import (
	"fmt"
	"math"

	"github.com/sojourn-engine/sojourn/internal/bench/workload"
)

const (
	times = "×"
	// level is the most that a series may rise from its middle third to its last.
	level = 1.15
)

// A verdict holds one measurement against its target.
type verdict struct {
	Work    string  `json:"work"`
	Value   float64 `json:"value"`
	Unit    string  `json:"unit"`
	From    string  `json:"from,omitempty"` // the figures behind it
	Target  float64 `json:"target"`
	AtLeast bool    `json:"atLeast"` // otherwise at most
	Met     bool    `json:"met"`
}

// verdicts judges every target whose figures were taken, and names the others.
func (l *lab) verdicts() (judged []verdict, unmeasured []string) {
	f := l.figures
	judge := func(v verdict, atLeast bool, target float64) {
		if math.IsNaN(v.Value) || math.IsInf(v.Value, 0) {
			unmeasured = append(unmeasured, v.Work)
			return
		}
		v.Target, v.AtLeast, v.Met = target, atLeast, atLeast && v.Value >= target || !atLeast && v.Value <= target
		judged = append(judged, v)
	}
	atLeast := func(target float64, v verdict) { judge(v, true, target) }
	atMost := func(target float64, v verdict) { judge(v, false, target) }
	plain := func(work, name string) verdict { return verdict{Work: work, Value: f.get(name), Unit: f[name].Unit} }
	// scaled compares a figure with a multiple of another.
	scaled := func(work, name string, factor float64, base string) verdict {
		ours, theirs, unit := f.get(name), factor*f.get(base), f[name].Unit
		if theirs <= 0 {
			theirs = math.NaN() // too small to be told from noise
		}
		return verdict{Work: work, Value: ours / theirs, Unit: times, From: quantity(ours, unit) + " to " + quantity(theirs, unit)}
	}
	ratio := func(work, name, base string) verdict { return scaled(work, name, 1, base) }
	trend := func(work, name string) verdict {
		return ratio(work+", last third to middle", name+".last", name+".middle")
	}

	atLeast(5, ratio("Over HTTP, succeeding, to Restate", "daemon.64", "restate.64"))
	atLeast(5, ratio("Over HTTP, failing with two undos, to Restate", "daemon.failing", "restate.failing"))
	atLeast(0.4, scaled("Embedded, to a quarter of the floor's writes", "embedded.64", 1.0/workload.WritesPerSaga, "floor.64"))
	atLeast(50, ratio("Embedded, to go-workflows", "embedded.64", "go-workflows.64"))
	atMost(1.5, scaled("Embedded and alone, to four bare commits", "embedded.alone", workload.WritesPerSaga, "floor.alone"))
	atLeast(1.5, ratio("Three daemons, to Restate on one node", "three.64", "restate.64"))

	hop := plain("The largest hop of a 10-step process", "hop.largest")
	hop.From = "mean " + f.show("hop.mean")
	atMost(1024, hop)

	atMost(35, plain("Idle daemon: resident memory", "idle.rss"))
	atMost(0.1, plain("Idle daemon: share of a core", "idle.cpu"))
	atMost(200, plain("Idle daemon: time to ready", "idle.ready"))
	atMost(40, plain("Stripped binary", "idle.binary"))

	stored := l.sized(parkedProcesses)
	parked := number(float64(stored)) + " parked: "
	atMost(50, plain(parked+"more heap", "parked.heap"))
	atMost(1000, plain(parked+"time to ready", "parked.ready"))
	atLeast(0.8, ratio(parked+"throughput, to an empty store", "parked.full", "parked.empty"))

	for _, small := range append(l.smallShapes(), Shape{"stored", stored / 10}) {
		for _, what := range []string{"time", "heap"} {
			work := fmt.Sprintf("%s %s to %s: %s", number(float64(10*small.Size)), small.Of, number(float64(small.Size)), what)
			atMost(12, ratio(work, small.Of+"."+what+".large", small.Of+"."+what+".small"))
		}
	}

	overload := trend("Overload: memory", "overload.memory")
	overload.From += "; " + f.show("overload.busy") + " refusals"
	atMost(level, overload)
	for _, what := range []string{"store", "heap"} {
		soak := trend("Soak: "+what, "soak."+what)
		soak.From += "; " + f.show("soak.sagas") + " sagas"
		atMost(level, soak)
	}
	return judged, unmeasured
}
