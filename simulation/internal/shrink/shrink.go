package shrink

import (
	"context"
	"errors"
	"reflect"
	"slices"
	"strings"
	"unicode"

	"github.com/sojourn-engine/sojourn/internal/process/graph"
	"github.com/sojourn-engine/sojourn/process"
	"github.com/sojourn-engine/sojourn/simulation/internal/judge"
	"github.com/sojourn-engine/sojourn/simulation/internal/scenario"
)

const (
	// A cut changes every random choice after it, so a failure that depends on
	// timing gets this many seeds to show again.
	seedsPerCut = 4
	// maxEvents bounds the whole search to about a minute of one core.
	maxEvents = 5_000_000
)

// errNoFailure occurs when the seed has no violation to keep.
var errNoFailure = errors.New("the seed has no violation to shrink")

// A search holds the smallest scenario so far that fails.
type search struct {
	best      *scenario.Scenario
	violation judge.Violation
	limit     int // on the events of one run: a cut may have made a loop endless
	spent     int
}

// Shrink returns a small scenario whose own seed fails as s does with seed. If
// ctx ends, it returns the smallest so far.
func Shrink(ctx context.Context, s *scenario.Scenario, seed uint64) (*scenario.Scenario, error) {
	record, verdict := s.Play(seed, false)
	if len(verdict.Violations) == 0 {
		return nil, errNoFailure
	}
	x := &search{best: clone(s), violation: verdict.Violations[0], limit: 2*record.Events + 1000}
	x.best.Seed, x.best.Description = seed, ""
	for progress := true; progress; {
		progress = false
		for i := 0; ctx.Err() == nil && x.spent < maxEvents; {
			d := newDraft(x.best)
			cuts := d.cuts(x.violation.Rule)
			if i >= len(cuts) {
				break
			}
			// After a cut that is kept, the next one has its number.
			if cuts[i](); d.compile() && x.adopt(d.Scenario) {
				progress = true
			} else {
				i++
			}
		}
	}
	detail, _, _ := strings.Cut(x.violation.Detail, "\n")
	x.best.Description = x.violation.Rule + ": " + detail
	return x.best, nil
}

// adopt makes s the best if it is a valid scenario, and fails in the same way.
func (x *search) adopt(s *scenario.Scenario) bool {
	text, err := scenario.Write(s)
	if err != nil {
		return false
	}
	if s, _, err = scenario.Read("", text, nil); err != nil {
		return false
	}
	bounded := *s
	if s.MaxEvents == 0 || x.limit < s.MaxEvents {
		bounded.MaxEvents = x.limit
	}
	for i := range uint64(seedsPerCut) {
		record, verdict := bounded.Play(s.Seed+i, false)
		if x.spent += record.Events; record.Events > x.limit {
			return false
		}
		if at := slices.IndexFunc(verdict.Violations, func(v judge.Violation) bool { return gist(v) == gist(x.violation) }); at >= 0 {
			s.Seed += i
			x.best, x.violation = s, verdict.Violations[at]
			return true
		}
	}
	return false
}

// gist tells one kind of violation from another by its first words, less the
// ids and numbers that differ from run to run.
func gist(v judge.Violation) string {
	const enough = 8
	line, _, _ := strings.Cut(v.Detail, "\n")
	words := slices.DeleteFunc(strings.Fields(line), func(word string) bool { return strings.ContainsFunc(word, unicode.IsDigit) })
	if v.Rule != scenario.ExpectRule {
		words = words[:min(len(words), enough)]
	}
	return v.Rule + " " + strings.Join(words, " ")
}

// A draft is a copy of a scenario that may be changed, definitions and all.
type draft struct {
	*scenario.Scenario
	definitions map[*graph.Graph]*process.Definition
}

func newDraft(s *scenario.Scenario) *draft {
	d := &draft{clone(s), map[*graph.Graph]*process.Definition{}}
	for _, p := range s.Processes {
		d.definitions[p.Graph] = clone(p.Graph.Definition)
	}
	return d
}

func (d *draft) compile() bool {
	for i, p := range d.Processes {
		g, err := graph.Compile(d.definitions[p.Graph], d.Limits)
		if err != nil {
			return false
		}
		d.Processes[i].Graph = g
	}
	return true
}

// clone copies all that a cut may change. Graphs and users' data are shared.
func clone[T any](original *T) *T {
	copied := *original
	detach(reflect.ValueOf(&copied).Elem())
	return &copied
}

func detach(v reflect.Value) {
	switch kind := v.Kind(); {
	case v.IsZero(), v.Type() == reflect.TypeFor[*graph.Graph]():
	case kind == reflect.Pointer:
		target := reflect.New(v.Type().Elem())
		target.Elem().Set(v.Elem())
		v.Set(target)
		detach(v.Elem())
	case kind == reflect.Slice:
		v.Set(reflect.AppendSlice(reflect.MakeSlice(v.Type(), 0, v.Len()), v))
		for i := range v.Len() {
			detach(v.Index(i))
		}
	case kind == reflect.Map:
		entries := reflect.MakeMap(v.Type())
		for key, value := range v.Seq2() {
			entries.SetMapIndex(key, value)
		}
		v.Set(entries)
	case kind == reflect.Struct:
		for i := range v.NumField() {
			detach(v.Field(i))
		}
	}
}
