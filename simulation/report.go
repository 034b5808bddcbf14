package simulation

import (
	"cmp"
	"encoding/binary"
	"fmt"
	"hash/fnv"
	"maps"
	"slices"

	"github.com/sojourn-engine/sojourn/internal/agent/reason"
	"github.com/sojourn-engine/sojourn/simulation/internal/judge"
	"github.com/sojourn-engine/sojourn/simulation/internal/world"
)

// maxViolations is more than anyone reads. A broken engine fails most seeds.
const maxViolations = 1000

// A Report sums up a number of runs.
type Report struct {
	Seed   uint64 `json:"seed"` // the first
	Runs   int    `json:"runs"`
	Failed int    `json:"failed"` // runs with a violation
	// Violations are in order of seed. Only the first thousand are listed.
	Violations []Violation `json:"violations"`
	// Unused names the rules and actions of a scenario file that had no part in
	// any run. A pass says nothing about those.
	Unused []string `json:"unused,omitempty"`
	// Digest sums up every frame, call and outcome of every run.
	Digest string `json:"digest"`

	Outcomes   map[string]int `json:"outcomes"`   // processes, by their last state
	Errors     map[string]int `json:"errors"`     // processes with an error, by its kind
	Faults     map[string]int `json:"faults"`     // by kind, as they took effect
	Constructs map[string]int `json:"constructs"` // processes whose definition has each
	Letters    map[string]int `json:"letters"`    // messages, by kind
	// Isolation counts the pairs of calls in "conflict", and the processes that
	// were rolled back for a "cycle" or by a "cascade", or "reopened"
	// after they had completed.
	Isolation map[string]int `json:"isolation"`
	// Compared counts the processes whose result was held against that of a
	// single-threaded interpreter.
	Compared int `json:"compared"`
	// Exemptions counts how often the checkers passed over something, by the name
	// of the exemption that let them.
	Exemptions map[string]int `json:"exemptions"`

	Milliseconds Spread `json:"milliseconds"` // of a process that ended, in virtual time
	Messages     Spread `json:"messages"`     // of a run, without repeats and acknowledgements
	BytesSent    Spread `json:"bytesSent"`    // of a run, in frames of every kind
	BytesWritten Spread `json:"bytesWritten"` // of a run, to all disks
}

// A Violation is a guarantee or an expectation that a run broke.
type Violation struct {
	Seed   uint64 `json:"seed"`
	Rule   string `json:"rule"`
	Detail string `json:"detail"`
}

// A Spread describes a set of measurements, each cut to four significant digits.
type Spread struct {
	Min    int64 `json:"min"`
	Median int64 `json:"median"`
	P99    int64 `json:"p99"`
	Max    int64 `json:"max"`
}

// A tally gathers runs into a report, which is the same in whatever order they come.
type tally struct {
	Report
	digest                            uint64
	durations, messages, sent, stored histogram
}

func newTally(seed uint64) *tally {
	return &tally{
		Report: Report{
			Seed: seed, Violations: []Violation{}, Outcomes: map[string]int{}, Errors: map[string]int{},
			Faults: map[string]int{}, Constructs: map[string]int{}, Letters: map[string]int{}, Isolation: map[string]int{},
			Exemptions: map[string]int{},
		},
		durations: histogram{}, messages: histogram{}, sent: histogram{}, stored: histogram{},
	}
}

func (t *tally) addRun(seed, digest uint64, violations []judge.Violation) {
	t.Runs++
	h := fnv.New64a()
	h.Write(binary.BigEndian.AppendUint64(binary.BigEndian.AppendUint64(nil, seed), digest))
	t.digest += h.Sum64()

	if len(violations) > 0 {
		t.Failed++
		for _, v := range violations {
			t.Violations = append(t.Violations, Violation{seed, v.Rule, v.Detail})
		}
		slices.SortStableFunc(t.Violations, func(a, b Violation) int { return cmp.Compare(a.Seed, b.Seed) })
		t.Violations = t.Violations[:min(len(t.Violations), maxViolations)]
	}
}

func addCounts(to, counts map[string]int) (sum int) {
	for kind, n := range counts {
		to[kind] += n
		sum += n
	}
	return sum
}

func (t *tally) add(seed uint64, record *world.Record, verdict judge.Verdict) {
	t.addRun(seed, record.Digest, verdict.Violations)
	t.Compared += verdict.Compared
	addCounts(t.Exemptions, verdict.Excused)
	for i, p := range record.Processes {
		t.Outcomes[cmp.Or(string(p.Status.State), "unknown")]++
		if p.Status.Error != nil {
			t.Errors[p.Status.Error.Kind]++
		}
		if p.Ended {
			t.durations.add(p.Duration.Milliseconds())
		}
		for construct := range constructsOf(record.Setup.Processes[i].Graph.Definition) {
			t.Constructs[construct]++
		}
	}
	if slices.ContainsFunc(record.Setup.Peers, func(p world.Peer) bool { return p.Courier }) {
		t.Constructs["courier"] += len(record.Processes)
	}
	if record.Looks > 0 {
		t.Constructs["observer"] += len(record.Processes)
	}
	if record.Verified != nil && record.Verified.Checked > 0 {
		t.Constructs["monitor"] += len(record.Processes)
	}
	addCounts(t.Faults, record.Faults)
	t.addIsolation(record, verdict)
	t.messages.add(int64(addCounts(t.Letters, record.Letters)))
	t.sent.add(int64(record.Bytes))
	t.stored.add(int64(record.Written))
}

func (t *tally) addIsolation(record *world.Record, verdict judge.Verdict) {
	count := func(kind string, n int) {
		if n > 0 {
			t.Isolation[kind] += n
		}
	}
	count("conflict", verdict.Conflicts)
	count("reopened", record.Faults["reopened"])
	for _, p := range record.Processes {
		for _, code := range []reason.Code{reason.Cycle, reason.Cascade} {
			if slices.Contains(p.Reasons.Rollbacks, code) {
				count(code.String(), 1)
			}
		}
	}
}

func (t *tally) report() *Report {
	t.Digest = fmt.Sprintf("%016x", t.digest)
	t.Milliseconds, t.Messages = t.durations.spread(), t.messages.spread()
	t.BytesSent, t.BytesWritten = t.sent.spread(), t.stored.spread()
	return &t.Report
}

// A histogram counts values by their leading digits, which bounds its size.
type histogram map[int64]int

func (h histogram) add(value int64) {
	unit := int64(1)
	for value/unit >= 10_000 {
		unit *= 10
	}
	h[value-value%unit]++
}

func (h histogram) spread() Spread {
	values, total := slices.Sorted(maps.Keys(h)), 0
	for _, n := range h {
		total += n
	}
	percentile := func(p int) int64 {
		seen := 0
		for _, value := range values {
			if seen += h[value]; 100*seen >= p*total {
				return value
			}
		}
		return 0
	}
	return Spread{percentile(0), percentile(50), percentile(99), percentile(100)}
}
