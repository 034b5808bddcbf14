package engine

import (
	"github.com/sojourn-engine/sojourn/internal/agent/branch"
	"github.com/sojourn-engine/sojourn/internal/wire"
)

// A checkpoint is a copy of one agent, with what its guard must know of it.
type checkpoint struct {
	Agent   wire.Raw    `cbor:"1,keyasint,omitempty"` // the guard stores it apart
	Version uint64      `cbor:"2,keyasint,omitempty"`
	Holder  branch.Peer `cbor:"3,keyasint,omitempty"` // where it is, or is going
	Node    int         `cbor:"4,keyasint,omitempty"`
	Calls   *permit     `cbor:"5,keyasint,omitempty"`

	Clones []tether `cbor:"6,keyasint,omitempty"`
	// How many of its parent's orders it has had, and the highest of them.
	Orders    uint64 `cbor:"7,keyasint,omitempty"`
	LastOrder uint64 `cbor:"8,keyasint,omitempty"`

	// Of a root: the signals that it has had, and whether a cancel is moot.
	Signals  uint64 `cbor:"9,keyasint,omitempty"`
	Stopping bool   `cbor:"10,keyasint,omitempty"`

	// The guard sets these.
	Skew    branch.Time `cbor:"11,keyasint,omitempty"`
	Adopted branch.Time `cbor:"12,keyasint,omitempty"`
}

// A tether is what a parent has exchanged with a clone that is out.
type tether struct {
	_       struct{} `cbor:",toarray"`
	Branch  branch.ID
	Version uint64 // of the clone's last report
	Orders  uint64
}

// A permit is for a call that no provider could take back.
type permit struct {
	_       struct{} `cbor:",toarray"`
	Effect  branch.ID
	Verb    Verb
	Granted bool
}

// A history is what a guard has of one branch. The adopted checkpoints of all
// branches are a state that the process could have been in. The latest may be
// ahead of that.
type history struct {
	Adopted *checkpoint `cbor:"1,keyasint,omitempty"`
	Latest  *checkpoint `cbor:"2,keyasint,omitempty"`
	Heard   branch.Time `cbor:"3,keyasint,omitempty"`
}

// A member is one branch of a cut.
type member struct {
	branch branch.ID
	*checkpoint
}

// latestCut returns the most recent tree of checkpoints, from the root down, in
// which every parent and clone agree on what has passed between them. Of a pair
// that disagrees, the one that is ahead falls back on its adopted checkpoint.
// Since counts only rise, that never has to be taken back.
func latestCut(branches map[branch.ID]*history) []member {
	behind := map[branch.ID]bool{}
	pick := func(branchID branch.ID) *checkpoint {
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
		cut, seen, ahead := []member{{0, pick(0)}}, map[branch.ID]bool{0: true}, []branch.ID(nil)
		for i := 0; i < len(cut); i++ {
			for _, t := range cut[i].Clones {
				switch clone := pick(t.Branch); {
				case clone == nil || seen[t.Branch] || clone.Version < t.Version || clone.Orders < t.Orders:
					ahead = append(ahead, cut[i].branch)
				case clone.LastOrder > t.Orders:
					ahead = append(ahead, t.Branch)
				default:
					cut, seen[t.Branch] = append(cut, member{t.Branch, clone}), true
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
