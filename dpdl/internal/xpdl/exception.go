package xpdl

import (
	"github.com/sojourn-engine/sojourn/dpdl/internal/flow"
	x "github.com/sojourn-engine/sojourn/internal/dpdl/xmltree"
)

// deadlineNames returns the exceptions that an activity's deadlines raise. Some
// files name one as the plain condition of a transition.
func deadlineNames(activity *x.Element) map[string]bool {
	names := map[string]bool{}
	for _, deadline := range activity.All("Deadline") {
		if name := deadline.Child("ExceptionName").Text(); name != "" {
			names[name] = true
		}
	}
	return names
}

// addBoundaries restates an activity's deadlines, and its transitions on an
// exception, as the boundary events that XPDL 2 has for them.
func addBoundaries(s *flow.Scope, host *flow.Node, activity *x.Element, exceptions []*flow.Arrow) {
	byName := map[string][]*flow.Arrow{} // "" is the default exception
	for _, a := range exceptions {
		byName[a.Condition] = append(byName[a.Condition], a)
	}
	add := func(event *flow.Node, arrows []*flow.Arrow) {
		event.Kind, event.Host, event.Unhandled = flow.Boundary, host, arrows == nil
		for _, a := range arrows {
			s.Arrows = append(s.Arrows, &flow.Arrow{Element: a.Element, From: event, To: a.To})
		}
		s.Nodes = append(s.Nodes, event)
	}
	done := map[string]bool{}
	for _, deadline := range activity.All("Deadline") {
		name, when := deadline.Child("ExceptionName").Text(), deadline.Child("DeadlineDuration", "DeadlineCondition").Text()
		event := &flow.Node{Element: element(deadline), Trigger: flow.Timer, Target: when, Beside: deadline.Get("Execution") == "ASYNCHR"}
		if when == "" || when == "None" {
			continue
		}
		if event.Name = name; name != "" && byName[name] != nil {
			add(event, byName[name])
			done[name] = true
		} else {
			add(event, byName[""])
		}
	}
	for _, a := range exceptions {
		if !done[a.Condition] {
			add(&flow.Node{Element: a.Element, Trigger: flow.Error, Target: a.Condition}, byName[a.Condition])
			done[a.Condition] = true
		}
	}
}
