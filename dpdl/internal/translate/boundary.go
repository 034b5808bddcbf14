package translate

import (
	"cmp"
	"regexp"
	"slices"
	"strconv"
	"time"

	"github.com/sojourn-engine/sojourn/dpdl/internal/flow"
	"github.com/sojourn-engine/sojourn/internal/dpdl/foreignexpr"
	"github.com/sojourn-engine/sojourn/internal/process/value"
	"github.com/sojourn-engine/sojourn/process"
)

// A catch is a boundary event, and the condition on which it takes over.
type catch struct {
	event *flow.Node
	when  string
}

// cancelled is the message with which a cancel event fails its transaction.
const cancelled = "the transaction is cancelled"

// guard puts the steps of an activity first among alternatives, with an entry for
// each boundary event. A variable then tells which entry has succeeded.
func (l *lowering) guard(n *flow.Node, steps []process.Step) ([]process.Step, []catch) {
	catches, timeout := l.catches(n)
	if timeout > 0 {
		if len(steps) != 1 {
			steps = l.block(steps, n)
		}
		steps[0].Timeout = timeout
	}
	if catches == nil {
		return steps, nil
	}
	id := cmp.Or(l.stepOf[n], slug(n.Element))
	if n.Body != nil && slices.ContainsFunc(catches, func(c catch) bool { return c.event.Trigger != flow.Cancel }) {
		l.Warn(n.Element, "when an error or a timer interrupts it, what it has done so far is undone")
	}
	try, outcome := l.step(process.Alternatives, "try-"+id, n.Element), l.vars.Fresh(id+"-outcome")
	try.Branches = []process.Branch{{Steps: append(steps, l.set(id+"-done", n.Element, map[string]any{outcome: "done"}))}}
	for i, c := range catches {
		note := l.set(id+"-"+string(c.event.Trigger), c.event.Element, nil)
		note.Set = map[string]any{outcome: note.ID}
		try.Branches = append(try.Branches, process.Branch{When: c.when, Steps: []process.Step{note}, Source: note.Source})
		catches[i].when = outcome + " == " + strconv.Quote(note.ID)
	}
	return []process.Step{try}, catches
}

// catches returns the boundary events that have an equivalent, the more particular
// first, each with the failure that it stands for.
func (l *lowering) catches(n *flow.Node) (catches []catch, timeout time.Duration) {
	var timer *flow.Node
	var general []catch
	for _, event := range l.events[n] {
		l.seen[event] = true
		switch {
		case !isActivity(n):
			l.Warn(event.Element, "it is left out, since %.80q is no activity", n.ID)
		case event.Trigger == flow.Compensate:
			if n.Handler == nil {
				l.Warn(event.Element, "it is left out, since no association leads to a handler")
			}
		case event.Beside:
			l.Warn(event.Element, "it is left out: an event that does not interrupt its activity has no equivalent")
		case event.Trigger == flow.Cancel:
			catches = append(catches, catch{event, "error.message == " + strconv.Quote(cancelled)})
		case event.Trigger == flow.Error && slices.Contains([]string{"", "java.lang.Throwable", "java.lang.Exception"}, event.Target):
			general = append(general, catch{event, `error.kind == "service"`})
		case event.Trigger == flow.Error:
			catches = append(catches, catch{event, "error.message.matches(" + strconv.Quote(wholeWord(event.Target)) + ")"})
		case event.Trigger == flow.Timer:
			d, err := value.ParseDuration(l.timeOf(event))
			if err != nil || d == 0 {
				l.Warn(event.Element, "it is left out: a timeout needs a fixed duration, not %.80q", flow.OneLine(event.Target))
				continue
			}
			if timer == nil || d < timeout {
				event, timer, timeout = timer, event, d
			}
			if event != nil {
				l.Warn(event.Element, "it is left out, since another timer interrupts the activity first")
			}
		default:
			l.Warn(event.Element, "it is left out: only an error, a timer or a cancel can interrupt an activity, and not an event of the kind %.40q", cmp.Or(event.Trigger, "plain"))
		}
	}
	if timer != nil && timer.Unhandled {
		l.Warn(timer.Element, "no transition handles it, so the activity fails at that time")
	} else if timer != nil {
		catches = append(catches, catch{timer, `error.kind in ["timeout", "provider"]`})
	}
	return append(catches, general...), timeout
}

func isActivity(n *flow.Node) bool {
	return !slices.Contains([]flow.Kind{flow.Gateway, flow.Start, flow.Throw, flow.Boundary}, n.Kind)
}

func wholeWord(code string) string {
	return `(^|\W)` + regexp.QuoteMeta(code) + `($|\W)`
}

// timeOf returns the duration or the time of a timer, or "".
func (u *unit) timeOf(n *flow.Node) string {
	when := foreignexpr.Time(n.Target)
	if n.Target == "" {
		if when = foreignexpr.Time(flow.OneLine(n.Name)); when != "" {
			u.Warn(n.Element, "it sets no time, so %s is taken from its name", when)
		}
	}
	return when
}
