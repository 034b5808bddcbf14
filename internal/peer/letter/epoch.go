package letter

import (
	"slices"

	"github.com/sojourn-engine/sojourn/internal/agent/branch"
)

// Reopening is what the undo of a completed process adds to its epoch. A takeover adds
// one, so the quotient counts reopenings and the remainder takeovers.
const Reopening = 1 << 32

// StripOutdated strips a letter of an earlier epoch of all that has lost its meaning in the given one,
// and reports whether nothing is left. What concerns an agent of the earlier epoch is void, but its
// events still belong in the trail. An end outlasts a takeover, though not a reopening.
func (l *Letter) StripOutdated(epoch uint64) bool {
	if news := l.Progress; news != nil && !news.Row.IsJanitor() {
		news.Row = nil
		news.Events = slices.DeleteFunc(news.Events, func(e branch.Event) bool { return e.Kind == branch.Returned })
	}
	if l.End != nil || l.Outcome != nil {
		return l.Epoch/Reopening < epoch/Reopening
	}
	return l.Handover != nil || l.Refusal != nil || l.Merge != nil || l.Order != nil || l.Pin || l.Pinned != nil || l.Unlock != 0
}
