package observer

import (
	"maps"
	"reflect"
	"slices"
	"strings"

	"github.com/sojourn-engine/sojourn/agent"
	"github.com/sojourn-engine/sojourn/internal/agent/reason"
	"github.com/sojourn-engine/sojourn/internal/peer/engine"
	"github.com/sojourn-engine/sojourn/internal/peer/status"
	"github.com/sojourn-engine/sojourn/internal/process/graph"
	"github.com/sojourn-engine/sojourn/internal/process/value"
)

// list returns all processes, and checks that pages and filters select from just those.
func (l *look) list() []agent.Status {
	whole, _ := l.engine.List(status.Query{Limit: all})
	l.see(whole)
	l.expect(slices.IsSortedFunc(whole, func(a, b agent.Status) int { return strings.Compare(a.ID, b.ID) }), "the list is not in order of id")
	l.expect(same(whole, pages(l, l.engine.List, status.Query{})), "the pages do not add up to the list")
	newest := pages(l, l.engine.List, status.Query{Newest: true})
	slices.Reverse(newest)
	l.expect(same(whole, newest), "the list from the newest is not the reverse of the list")

	for _, state := range []agent.State{agent.Running, agent.Undoing, agent.Faulted, agent.Completed, agent.Compensated} {
		got, _ := l.engine.List(status.Query{Limit: all, States: []agent.State{state}})
		l.expect(same(got, filter(whole, func(s agent.Status) bool { return s.State == state })), "the filter by state gives other processes than are %s", state)
	}
	for _, part := range []string{"AND", "no such name"} {
		got, _ := l.engine.List(status.Query{Limit: all, Name: part})
		want := filter(whole, func(s agent.Status) bool { return strings.Contains(strings.ToLower(s.Name), strings.ToLower(part)) })
		l.expect(same(got, want), "the filter by name gives other processes than have %q in theirs", part)
	}
	for _, id := range slices.Sorted(maps.Keys(l.Processes)) {
		p, listed := l.Processes[id], slices.ContainsFunc(whole, func(s agent.Status) bool { return s.ID == id })
		_, err := l.engine.Status(id)
		l.expect(listed == (err == nil), "the list and the status disagree on whether this peer knows %s", id)
		l.expect(listed || p.Home != l.Peer || p.MayBeLost, "its home does not list %s", id)
	}
	return whole
}

func ended(s agent.Status) bool { return s.State == agent.Completed || s.State == agent.Compensated }

// process reads every view of one process.
func (l *look) process(listed agent.Status) {
	id := listed.ID
	status, err := l.engine.Status(id)
	if err != nil {
		l.expect(false, "a listed process has no status: %v", err)
		return
	}
	l.see(status)
	brief := status
	brief.Data, brief.Trail, brief.Signals = listed.Data, listed.Trail, listed.Signals
	l.expect(reflect.DeepEqual(brief, listed), "the list and the status of %s disagree", id)
	l.expect(len(listed.Data)+len(listed.Trail) == 0, "the list has the data or the trail of %s", id)
	l.expect(slices.IsSortedFunc(status.Trail, func(a, b agent.Event) int { return a.At.Compare(b.At) }), "the trail of %s is not in order of time", id)

	atHome := status.Home == l.Peer
	pending := atHome && !ended(status) && status.State != agent.Faulted
	l.expect(l.engine.Pending(id) == pending, "whether a process is pending does not follow from its status: %s is %s", id, status.State)

	input, err := l.engine.Input(id)
	l.expect(err == nil, "the input of a listed process cannot be read: %v", err)
	if p, known := l.Processes[id]; known {
		l.expect(status.Name == p.Name && atHome == (p.Home == l.Peer), "the status has the wrong name or home: %s", id)
		l.expect(input == nil && !atHome || maps.EqualFunc(input, p.Input, equal) || p.MayBeLost, "the input is not what was submitted: %s", id)
	}
	revocation := l.engine.Revocation(id)
	l.expect(atHome || reflect.ValueOf(revocation).IsZero(), "a peer that is not its home tells of a request to undo %s", id)
	l.expect(revocation.Decided || revocation.Refusal == "", "a request to undo is refused and yet undecided: %s", id)
	l.see(input, revocation)

	l.reasons(status)
	l.activities(status)
	l.standings(status)
}

func equal(a, b any) bool { return value.Compare(a, b) == 0 }

// reasons checks that no wait would be taken for another if a peer of format 1, which
// has no codes, had told of it in the same words.
func (l *look) reasons(status agent.Status) {
	for _, w := range status.Waiting {
		read := reason.Upgrade(agent.Waiting{Reason: w.Reason})
		l.expect(read.Code == "" || read.Code == w.Code, "the words of a wait are read as another code than it has: %q as %s, not %s", w.Reason, read.Code, w.Code)
	}
}

// activities checks what an export of the process would say of its steps.
func (l *look) activities(status agent.Status) {
	v, err := l.engine.View(status.ID)
	if err != nil {
		l.expect(false, "a listed process has no activities: %v", err)
		return
	}
	definition, state := v.Graph.Definition, v.Activities()
	l.see(state)
	l.expect(definition.Name == status.Name, "the activities are those of another definition: %s", status.ID)
	for _, step := range slices.Sorted(maps.Keys(state.Activities)) {
		a := state.Activities[step]
		l.expect(a.Instance == "" || l.Applied(status.ID, step, a.Instance), "an activity names a provider that has not carried it out: %s at %s", step, a.Instance)
		l.expect(a.State != "locked" || !ended(status), "an activity of an ended process is locked: %s", step)
		told := slices.ContainsFunc(status.Trail, func(e agent.Event) bool { return e.Step == step })
		l.expect(told || a.State != "inError" && a.State != "expired", "an activity has failed, of which the trail says nothing: %s", step)
	}
}

// standings checks the drawing of the process against its trail and its branches.
func (l *look) standings(shown agent.Status) {
	v, err := l.engine.View(shown.ID)
	if err != nil {
		l.expect(false, "a listed process has no standings: %v", err)
		return
	}
	g, standings, awaited := v.Graph, v.Steps(), status.Awaited(shown)
	l.see(standings, awaited)
	drawn, awaiting := map[string]bool{}, map[string]bool{}
	for _, i := range slices.Sorted(maps.Keys(standings)) {
		if !g.HasNode(i) {
			continue // a branch that is between steps
		}
		n, s := g.Nodes[i], standings[i]
		drawn[n.Name] = true
		if n.Op == graph.OpAwait && s.State == "active" {
			awaiting[n.Step.Target] = true
		}
		events := filter(shown.Trail, func(e agent.Event) bool { return e.Step == n.Name })
		told := slices.ContainsFunc(events, func(e agent.Event) bool { return e.Event == s.State })
		there := slices.ContainsFunc(shown.Waiting, func(w agent.Waiting) bool { return w.Step == n.Name && w.Reason == s.Note })
		l.expect(told || there || n.Op == graph.OpContest, "a standing is in neither the trail nor a branch: %s is %s", n.Name, s.State)
		l.expect(s.Runs <= len(events), "a step has run more often than the trail says: %s", n.Name)
	}
	for _, e := range shown.Trail {
		l.expect(drawn[e.Step] || e.Step == "", "a step of the trail has no standing: %s", e.Step)
	}
	for _, name := range awaited {
		l.expect(awaiting[name], "a signal is awaited, but no step for it is active: %s", name)
	}
}

// tasks checks that pages and filters select from all tasks, and that a branch waits for each question.
func (l *look) tasks() {
	page := func(q status.Query) ([]agent.Task, string) {
		tasks, next, err := l.engine.Tasks(q)
		l.expect(err == nil, "the tasks cannot be read: %v", err)
		return tasks, next
	}
	whole, _ := page(status.Query{Limit: all})
	l.see(whole)
	l.expect(same(whole, pages(l, page, status.Query{})), "the pages do not add up to the tasks")
	for _, task := range whole {
		got, _ := page(status.Query{Limit: all, User: task.User, Process: task.Process})
		want := filter(whole, func(t agent.Task) bool { return t.User == task.User && t.Process == task.Process })
		l.expect(same(got, want), "the filter gives other tasks than those of its user and process")
		if task.Kind == "question" {
			status, _ := l.engine.Status(task.Process)
			waits := slices.ContainsFunc(status.Waiting, func(w agent.Waiting) bool { return w.Peer == l.Peer })
			l.expect(waits, "no branch waits here for the answer to %s", task.Step)
		}
	}
}

// Heard checks the answer to an inquiry, which is a status that its home has had.
func Heard(status agent.Status, facts Facts) Report {
	l := &look{Facts: facts}
	l.see(status)
	if p, known := facts.Processes[status.ID]; known && !p.MayBeLost {
		l.expect(status.State != "" && status.Name == p.Name && status.Home == p.Home, "its home answers an inquiry as if it did not know %s", status.ID)
	}
	return l.Report
}

// Inquire asks the home of each process for its status. It must do so just for those
// whose home is another peer that is connected.
func Inquire(e *engine.Engine, facts Facts) (r Report) {
	peers := e.Network().Peers()
	for _, id := range slices.Sorted(maps.Keys(facts.Processes)) {
		home := facts.Processes[id].Home
		i := slices.IndexFunc(peers, func(p agent.Peer) bool { return p.ID == home })
		asked := e.Inquire(id)
		r.expect(i < 0 || asked == (peers[i].Connected && !peers[i].Self), "whether a home is asked does not follow from whether it is connected: %s", home)
	}
	return r
}
