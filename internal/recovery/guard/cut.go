package guard

import (
	"github.com/sojourn-engine/sojourn/internal/agent/journal"
	"github.com/sojourn-engine/sojourn/internal/base/ident"
	"github.com/sojourn-engine/sojourn/internal/base/steady"
	"github.com/sojourn-engine/sojourn/internal/base/wire"
)

// A Checkpoint is a copy of one agent, with what its guard must know of it.
type Checkpoint struct {
	Agent   wire.Raw   `cbor:"1,keyasint,omitempty"` // the encoded agent, which the guard stores under a key of its own
	Version uint64     `cbor:"2,keyasint,omitempty"` // the agent's, which orders the checkpoints of one branch
	Holder  ident.Peer `cbor:"3,keyasint,omitempty"` // the peer that has the agent, or is to get it
	Node    int        `cbor:"4,keyasint,omitempty"` // the step from which the holder may go on
	Calls   *Permit    `cbor:"5,keyasint,omitempty"` // the permit that the agent asks for or has, if any

	Clones []CloneCounts `cbor:"6,keyasint,omitempty"`
	// Orders is how many of its parent's orders the agent has had, and LastOrder the highest of their
	// numbers. The two differ while an order that was overtaken is still on its way.
	Orders    uint64 `cbor:"7,keyasint,omitempty"`
	LastOrder uint64 `cbor:"8,keyasint,omitempty"`

	// Signals is how many of the guard's signals a root has had. Stopping says that the root is undoing or
	// ending already, so that a cancel need not be repeated.
	Signals  uint64 `cbor:"9,keyasint,omitempty"`
	Stopping bool   `cbor:"10,keyasint,omitempty"`

	// The guard sets these. Skew is what to add to the agent's times to get the guard's. Adopted is when
	// the checkpoint became part of a cut, and the silence of its branch is counted from then.
	Skew    steady.Time `cbor:"11,keyasint,omitempty"`
	Adopted steady.Time `cbor:"12,keyasint,omitempty"`
}

// A CloneCounts is what a parent has exchanged with a clone that is out.
type CloneCounts struct {
	_       struct{} `cbor:",toarray"`
	Branch  ident.ID
	Version uint64 // of the clone's last report
	Orders  uint64 // how many the parent has sent
}

// A Permit names a call that no provider could take back alone, and so needs the guard's leave.
type Permit struct {
	_       struct{} `cbor:",toarray"`
	Effect  ident.ID
	Verb    journal.Verb
	Granted bool // the holder has heard that it may make the call
}

// A History is what a guard has of one branch. The adopted checkpoints of all
// branches are a state that the process could have been in. The latest may be
// ahead of that.
type History struct {
	Adopted *Checkpoint `cbor:"1,keyasint,omitempty"`
	Latest  *Checkpoint `cbor:"2,keyasint,omitempty"`
	Heard   steady.Time `cbor:"3,keyasint,omitempty"` // when the last one came
}

// A Member is one branch of a cut.
type Member struct {
	Branch ident.ID
	*Checkpoint
}

// LatestCut returns the most recent tree of checkpoints, from the root down, in which every parent and
// clone agree on what has passed between them, or nil if there is none. Of a pair that disagrees, the
// one that is ahead falls back on its adopted checkpoint. Since counts only rise, that never has to be
// taken back.
func LatestCut(branches map[ident.ID]*History) []Member {
	behind := map[ident.ID]bool{}
	pick := func(id ident.ID) *Checkpoint {
		switch h := branches[id]; {
		case h == nil:
			return nil
		case h.Latest == nil || behind[id]:
			return h.Adopted
		default:
			return h.Latest
		}
	}
	for pick(0) != nil {
		cut, seen, ahead := []Member{{0, pick(0)}}, map[ident.ID]bool{0: true}, []ident.ID(nil)
		for i := 0; i < len(cut); i++ {
			for _, t := range cut[i].Clones {
				switch clone := pick(t.Branch); {
				case clone == nil || seen[t.Branch] || clone.Version < t.Version || clone.Orders < t.Orders:
					// The parent shows a clone, a report or an order that the clone's checkpoint does not.
					ahead = append(ahead, cut[i].Branch)
				case clone.LastOrder > t.Orders:
					// The clone has had an order that the parent's checkpoint does not show as sent.
					ahead = append(ahead, t.Branch)
				default:
					cut, seen[t.Branch] = append(cut, Member{t.Branch, clone}), true
				}
			}
		}
		if len(ahead) == 0 {
			return cut
		}
		before := len(behind)
		for _, id := range ahead {
			behind[id] = true
		}
		if len(behind) == before {
			break // only a faulty member's checkpoints can do this
		}
	}
	return nil
}
