package branch

import (
	"slices"

	"github.com/sojourn-engine/sojourn/internal/agent/journal"
	"github.com/sojourn-engine/sojourn/internal/base/ident"
	"github.com/sojourn-engine/sojourn/process"
)

// foldAt is how many entries of past rounds a loop carries before it leaves
// them behind: few enough for a small hop, and enough that a short loop needs
// no extra peer for its undo.
const foldAt = 16

// Fold takes the past rounds of a loop out of the journal, if a round has just
// ended and they are many. The holder must keep the segment that it returns,
// under the id of the Folded entry that replaces them. That way a round costs
// the same however many came before it.
func (a *Agent) Fold() (ident.ID, []byte) {
	loop := a.roundEnded
	a.roundEnded = nil
	// A guarded process does not fold, since a checkpoint must be whole: the peer with a
	// segment may be the one that is lost. Nor does one with isolation, since another
	// process may demand the undo of any effect.
	if loop == nil || a.Guarded != nil || a.Isolation != nil || a.Clones.Len() > 0 || a.Journal.HasFollowUps() {
		return 0, nil
	}
	rounds := a.RoundsAt(loop)
	past := func(_ ident.ID, e *journal.Entry) bool {
		inside := loop.Index < e.Node || loop.Index == e.Node && e.Kind == journal.Folded
		return inside && e.Node <= loop.Span() && e.InRound(rounds)
	}
	count := 0
	for id, e := range a.Journal.All() {
		if past(id, e) {
			count++
		}
	}
	if count < foldAt || a.Journal.FollowedFromOutside(past) {
		return 0, nil
	}

	segment := &Agent{}
	folded := journal.Entry{Kind: journal.Folded, Node: loop.Index, Peer: a.Here.Peer, Rounds: rounds}
	for id, e := range a.Journal.All() {
		if past(id, e) {
			segment.Journal.Put(id, *e)
			folded.Confirms = folded.Confirms || e.Confirms && e.Fate != journal.Undone
		}
	}
	a.Journal.DeleteFunc(past)
	// An entry that stays may follow a folded one, as a step in a gap follows the
	// undone rounds of an earlier try. The segment may never be unfolded, so the entry
	// is also made to follow whatever led to those rounds.
	for id, e := range a.Journal.All() {
		gone := slices.DeleteFunc(slices.Clone(e.After), func(before ident.ID) bool { return segment.Journal.Get(before) == nil })
		if len(gone) > 0 {
			a.Journal.Edit(id).After = slices.Concat(e.After, segment.Journal.LeadingTo(gone))
		}
	}
	v := a.Visits.Edit(loop.Index)
	all := following(v.After)
	for id := range segment.Journal.All() {
		all = append(all, id)
	}
	folded.After = segment.Journal.LeadingTo(all)
	v.After = a.Append(folded)
	a.Visits.Edit(loop.Bodies[0].Begin.Index).After = v.After
	a.Touch(a.Here.Peer)
	return v.After, segment.Encode()
}

// Unfold puts a segment back. Its Folded entry becomes a marker after it.
func (a *Agent) Unfold(id ident.ID, encoded []byte) error {
	segment, err := Decode(a.Graph, process.Limits{}, encoded)
	if err != nil {
		return err
	}
	folded := a.Journal.Mark(id, journal.Standing, "")
	folded.Kind, folded.Confirms = journal.Marker, false
	// A sphere that is undone all at once may have put stand-ins in the place of the
	// entries that led to the segment. The segment must then follow those.
	led := folded.After
	for inner, e := range segment.Journal.All() {
		for i, before := range e.After {
			if slices.Contains(led, standIn(before)) {
				e.After[i] = standIn(before)
			}
		}
		a.Journal.Put(inner, *e)
		folded.After = append(folded.After, inner)
	}
	return nil
}
