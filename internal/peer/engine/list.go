package engine

import (
	"cmp"
	"encoding/base64"
	"slices"
	"strings"

	"github.com/sojourn-engine/sojourn/internal/agent/branch"
	"github.com/sojourn-engine/sojourn/internal/process/value"
)

// maxExamined bounds what one page looks at, since a list holds up all other
// work. A filter that matches little thus gives short pages, or empty ones.
const maxExamined = 2000

// A Query selects a page of processes or of tasks. An empty filter matches all.
type Query struct {
	After string // where the last page has ended
	Limit int
	Name  string // a part of the process's name, in any case

	// For processes.
	States []State
	Newest bool // first

	// For tasks.
	User    string
	Process string
}

func (q Query) matches(name string) bool {
	return q.Name == "" || strings.Contains(strings.ToLower(name), strings.ToLower(value.Name(q.Name)))
}

// CheckID refuses an After that is not an id, as those of processes and transactions are.
func (q Query) CheckID() error {
	if q.After != "" && !validID(q.After) {
		return refuse(ErrInvalid, "no page has ended at %.100q: it is no id", q.After)
	}
	return nil
}

// mayMatch judges by the header, which is far cheaper to read than a summary.
func (q Query) mayMatch(p *instance) bool {
	return q.matches(p.Name) && (len(q.States) == 0 || slices.ContainsFunc(q.States, func(s State) bool {
		return s == p.Ended || p.Ended == "" && s != Completed && s != Compensated
	}))
}

// List returns a page of processes, without their data and trails. If there may
// be more, next is the After of the following page.
func (c *Engine) List(q Query) (list []Status, next string) {
	list, next = []Status{}, q.After
	for range maxExamined {
		if next = c.processBeside(next, q.Newest); next == "" {
			break
		}
		c.peek(next, func(p *instance) {
			if !q.mayMatch(p) {
				return
			}
			if s := c.summary(p, false); len(q.States) == 0 || slices.Contains(q.States, s.State) {
				list = append(list, s)
			}
		})
		if len(list) >= q.Limit {
			break
		}
	}
	return list, next
}

// processBeside returns the process after id or before it, or "" if there is
// none. An empty id lies outside both ends.
func (c *Engine) processBeside(id string, before bool) string {
	if !before {
		return strings.Join(c.processIDs(id, 1), "")
	}
	if key := c.store.Before(keyProcess + cmp.Or(id, "\xff")); strings.HasPrefix(key, keyProcess) {
		return key[len(keyProcess) : len(keyProcess)+idLength]
	}
	return ""
}

// taskIndexes are walked in turn. Each key in them ends with an address.
var taskIndexes = []string{keyTopic + topicUser + "\x00", keyNotice}

// Tasks returns a page of what waits here: the questions and then the notices,
// each oldest first. If there may be more, next is the After of the following page.
func (c *Engine) Tasks(q Query) (tasks []Task, next string, _ error) {
	after, err := base64.RawURLEncoding.DecodeString(q.After)
	first := slices.IndexFunc(taskIndexes, func(index string) bool { return len(after) == 0 || strings.HasPrefix(string(after), index) })
	if err != nil || first < 0 {
		return nil, "", refuse(ErrInvalid, "no page of tasks has ended at %.100q", q.After)
	}
	tasks = []Task{}
	user := branch.UserName(q.User)
	from, budget := string(after)+"\x00", maxExamined
	for _, index := range taskIndexes[first:] {
		for _, key := range c.store.keys(index+q.Process, from, budget) {
			if t := c.taskAt(key); t != nil && q.matches(t.Name) && (q.User == "" || user == branch.UserName(t.User)) && (q.Process == "" || q.Process == t.Process) {
				tasks = append(tasks, *t)
			}
			if budget--; budget == 0 || len(tasks) >= q.Limit {
				return tasks, base64.RawURLEncoding.EncodeToString([]byte(key)), nil
			}
		}
		from = ""
	}
	if q.User != "" && q.After == "" && len(tasks) == 0 && !c.knowsUser(user) {
		return nil, "", refuse(ErrInvalid, "no peer has the user %q", q.User)
	}
	return tasks, "", nil
}
