package reason

import (
	"strings"

	"github.com/sojourn-engine/sojourn/agent"
)

// format1 has the words by which to know a wait that was described in format 1,
// which has no codes. They record what that release wrote, and so do not follow
// when the engine's wording changes.
var format1 = []struct {
	code          Code
	start, within string
}{
	{Signal, "waiting for the signal ", ""},
	{Branches, "waiting for ", " branch to "},
	{Branches, "waiting for ", " branches to "},
	{Branches, "decided: waiting for ", ""},
	{Held, "", "--skip drops it"},
	{Cycle, "it waits for process ", "--skip goes on without isolation"},
	{CallInDoubt, "", "--skip goes on without its output"},
}

// Upgrade returns w with the code that it would have today, if it was stored or
// told by a peer of format 1. This is the only place that reads a reason's prose.
func Upgrade(w agent.Waiting) agent.Waiting {
	for _, old := range format1 {
		rest, found := strings.CutPrefix(w.Reason, old.start)
		if w.Code != "" || !found || !strings.Contains(rest, old.within) {
			continue
		}
		w.Code = old.code.String()
		if old.code == Signal {
			w.Signal, _, _ = strings.Cut(rest, "; ")
		}
	}
	return w
}
