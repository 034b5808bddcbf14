package status

import (
	"slices"
	"strings"

	"github.com/sojourn-engine/sojourn/agent"
	"github.com/sojourn-engine/sojourn/internal/base/ident"
	"github.com/sojourn-engine/sojourn/internal/base/reject"
	"github.com/sojourn-engine/sojourn/internal/process/value"
)

// MaxExamined bounds what one page looks at, since a list holds up all other
// work. A filter that matches little thus gives short pages, or empty ones.
const MaxExamined = 2000

// A Query selects a page of processes or of tasks. An empty filter matches all.
type Query struct {
	After string // where the last page has ended
	Limit int
	Name  string // a part of the process's name, in any case

	// For processes.
	States []agent.State
	Newest bool // first

	// For tasks.
	User    string
	Process string
}

// MatchesName reports whether the name of a process passes the filter.
func (q Query) MatchesName(name string) bool {
	return q.Name == "" || strings.Contains(strings.ToLower(name), strings.ToLower(value.Name(q.Name)))
}

// MayMatch judges a process by its name and how it has ended, if it has. Those are far
// cheaper to read than its state.
func (q Query) MayMatch(name string, ended agent.State) bool {
	return q.MatchesName(name) && (len(q.States) == 0 || slices.ContainsFunc(q.States, func(s agent.State) bool {
		return s == ended || ended == "" && s != agent.Completed && s != agent.Compensated
	}))
}

// CheckID refuses an After that is not an id, as those of processes and transactions are.
func (q Query) CheckID() error {
	if q.After != "" && !ident.IsProcess(q.After) {
		return reject.As(reject.ErrInvalid, "no page has ended at %.100q: it is no id", q.After)
	}
	return nil
}
