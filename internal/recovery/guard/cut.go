package guard

import (
	"github.com/sojourn-engine/sojourn/internal/agent/journal"
	"github.com/sojourn-engine/sojourn/internal/base/ident"
	"github.com/sojourn-engine/sojourn/internal/base/steady"
	"github.com/sojourn-engine/sojourn/internal/base/wire"
)

// A Checkpoint is a copy of one agent, with what its guard must know of it.
type Checkpoint struct {
	Agent   wire.Raw   `cbor:"1,keyasint,omitempty"` // the guard stores it apart
	Version uint64     `cbor:"2,keyasint,omitempty"`
	Holder  ident.Peer `cbor:"3,keyasint,omitempty"` // where it is, or is going
	Node    int        `cbor:"4,keyasint,omitempty"`
	Calls   *Permit    `cbor:"5,keyasint,omitempty"`

	Clones []CloneCounts `cbor:"6,keyasint,omitempty"`
	// How many of its parent's orders it has had, and the highest of them.
	Orders    uint64 `cbor:"7,keyasint,omitempty"`
	LastOrder uint64 `cbor:"8,keyasint,omitempty"`

	// Of a root: the signals that it has had, and whether a cancel is moot.
	Signals  uint64 `cbor:"9,keyasint,omitempty"`
	Stopping bool   `cbor:"10,keyasint,omitempty"`

	// The guard sets these.
	Skew    steady.Time `cbor:"11,keyasint,omitempty"`
	Adopted steady.Time `cbor:"12,keyasint,omitempty"`
}

// A CloneCounts is what a parent has exchanged with a clone that is out.
type CloneCounts struct {
	_       struct{} `cbor:",toarray"`
	Branch  ident.ID
	Version uint64 // of the clone's last report
	Orders  uint64
}

// A Permit is for a call that no provider could take back.
type Permit struct {
	_       struct{} `cbor:",toarray"`
	Effect  ident.ID
	Verb    journal.Verb
	Granted bool
}

// A History is what a guard has of one branch. The adopted checkpoints of all
// branches are a state that the process could have been in. The latest may be
// ahead of that.
type History struct {
	Adopted *Checkpoint `cbor:"1,keyasint,omitempty"`
	Latest  *Checkpoint `cbor:"2,keyasint,omitempty"`
	Heard   steady.Time `cbor:"3,keyasint,omitempty"`
}

// A Member is one branch of a cut.
type Member struct {
	Branch ident.ID
	*Checkpoint
}

// LatestCut returns the most recent tree of checkpoints, from the root down, in
// which every parent and clone agree on what has passed between them. Of a pair
// that disagrees, the one that is ahead falls back on its adopted checkpoint.
// Since counts only rise, that never has to be taken back.
func LatestCut(branches map[ident.ID]*History) []Member {
	behind := map[ident.ID]bool{}
	pick := func(branchID ident.ID) *Checkpoint {
		switch h := branches[branchID]; {
		case h == nil:
			return nil
		case h.Latest == nil || behind[branchID]:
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
					ahead = append(ahead, cut[i].Branch)
				case clone.LastOrder > t.Orders:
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
		for _, branchID := range ahead {
			behind[branchID] = true
		}
		if len(behind) == before {
			break // only a faulty member's checkpoints can do this
		}
	}
	return nil
}
