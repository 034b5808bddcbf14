package scenario

import (
	"maps"
	"slices"
	"strconv"

	"github.com/sojourn-engine/sojourn/internal/dpdl/document"
	"github.com/sojourn-engine/sojourn/internal/process/graph"
	"github.com/sojourn-engine/sojourn/internal/recovery/isolation"
	"github.com/sojourn-engine/sojourn/recovery"
	"github.com/sojourn-engine/sojourn/simulation/internal/world"
)

// Every peer stores the card of every other, so memory grows with the square of
// their number.
const (
	maxPeers = 2_000
	maxLinks = 20_000
	maxMesh  = 200 // peers that have about maxLinks between them
)

// complete does for the last item of a list what its types and tags cannot say.
func (r *reader) complete(n *document.Node, list any) {
	switch list := list.(type) {
	case *[]world.Peer:
		r.addPeer(n, pop(list))
	case *[]world.Link:
		r.addLink(n, pop(list))
	case *[]world.Submission:
		r.completeSubmission(n, &(*list)[len(*list)-1])
	case *[]world.Action:
		r.checkAction(n, &(*list)[len(*list)-1])
	}
}

func pop[T any](list *[]T) (last T) {
	last, *list = (*list)[len(*list)-1], (*list)[:len(*list)-1]
	return last
}

func (r *reader) declare(kind, name string) {
	if key := [2]string{kind, name}; !r.declared[key] {
		r.names[kind], r.declared[key] = append(r.names[kind], name), true
	}
}

func (r *reader) addPeer(n *document.Node, peer world.Peer) {
	for _, entry := range new(document.Reader).Named(n.Get("services")) { // its mistakes have been noted
		r.declare("service", entry.Key)
		if conflicts := peer.Services[entry.Key].Conflicts; conflicts != nil {
			if err := isolation.CheckConflicts(*conflicts); err != nil {
				r.Errorf(entry.Get("conflicts").Get("key").Pos, "%v", err)
			}
		}
	}
	names, copies := []string{peer.Name}, r.Int(n.Get("copies"))
	switch {
	case max(1, copies) > maxPeers-len(r.Peers):
		r.Errorf(n.Pos, "a scenario may have %d peers", maxPeers)
		return
	case copies > 0:
		names = nil
		for i := range copies {
			names = append(names, peer.Name+"-"+strconv.Itoa(i+1))
		}
	case n.Get("copies") != nil:
		r.Errorf(n.Get("copies").Pos, "copies: expected 1 or more")
	}
	taken := func(name string) bool { return r.copies[name] != nil || r.declared[[2]string{"peer", name}] }
	if taken(peer.Name) || slices.ContainsFunc(names, taken) {
		r.Errorf(n.Pos, "the name %.60q is taken by another peer", peer.Name)
		return
	}
	if copies > 0 {
		r.copies[peer.Name] = names
	}
	for _, peer.Name = range names {
		r.Peers = append(r.Peers, peer)
		r.declare("peer", peer.Name)
	}
}

func (r *reader) addLink(n *document.Node, link world.Link) {
	end := func(key, name string) []string {
		if copies := r.copies[name]; copies != nil {
			return copies
		}
		r.among(n.Get(key), "peer", r.names["peer"])
		return []string{name}
	}
	as, bs := end("a", link.A), end("b", link.B)
	if link.A == link.B || len(as)*len(bs) > maxLinks-len(r.Links) {
		r.Errorf(n.Pos, "a link joins two different peers, and a scenario may have %d", maxLinks)
		return
	}
	for _, link.A = range as {
		for _, link.B = range bs {
			pair := [2]string{min(link.A, link.B), max(link.A, link.B)}
			if link.A == link.B || r.linked[pair] {
				r.Errorf(n.Pos, "%.60q and %.60q are already joined", link.A, link.B)
				return
			}
			r.Links, r.linked[pair] = append(r.Links, link), true
		}
	}
}

func (r *reader) completeSubmission(n *document.Node, s *world.Submission) {
	if s.Graph = r.graph(n); s.Graph == nil {
		r.partial = true
		return
	}
	for _, entry := range r.Named(n.Get("input")) {
		if !s.Graph.Declares(entry.Key) {
			hint := r.hints.Hint(entry.Key, func() []string { return slices.Collect(maps.Keys(s.Graph.Definition.Data)) })
			r.Errorf(entry.KeyPos, "unknown variable %.60q%s", entry.Key, hint)
		}
	}
}

func stepsOf(g *graph.Graph) (names []string) {
	for _, node := range g.Nodes {
		if node.Step != nil {
			names = append(names, node.Name)
		}
	}
	return names
}

func (r *reader) checkAction(n *document.Node, a *world.Action) {
	atWrite := a.Trigger != nil && a.Trigger.Write > 0
	switch {
	case !slices.Contains(world.ActionKinds, a.Kind):
	case a.Peer == "" && atWrite:
		r.Errorf(n.Pos, `a trigger that counts writes needs a "peer"`)
	case a.Peer == "" && a.Trigger == nil && !a.Kind.IsRequest():
		r.Errorf(n.Pos, `%s needs a "peer", or a "trigger" whose peer it takes`, a.Kind)
	case a.By < 0 && a.Kind != world.JumpClock:
		r.Errorf(n.Get("by").Pos, "by: only a clock can jump back")
	case a.Name == "" && slices.Contains([]world.ActionKind{world.Resolve, world.Signal, world.Login, world.Logout, world.Invite, world.Join}, a.Kind):
		r.Errorf(n.Pos, `%s needs a "name"`, a.Kind)
	case len(a.Others) == 0 && a.Kind.IsAboutMembers() && a.Kind != world.Invite:
		r.Errorf(n.Pos, `%s needs "others"`, a.Kind)
	case a.Kind == world.Resolve:
		r.among(n.Get("name"), "resolution", words(recovery.Retry, recovery.Skip, recovery.Abandon))
	case a.Kind == world.Undo && a.Trigger != nil:
		r.Errorf(n.Get("trigger").KeyPos, "an undo takes no trigger: it follows the completion of its process")
	case a.Kind == world.Undo && a.Name != "":
		r.among(n.Get("name"), "word", []string{"cascade"})
	case (a.Kind == world.Answer || a.Kind == world.GiveUp) && !r.partial:
		r.among(n.Get("name"), "step", r.names["step"])
	}
}

// The world plans every look and every conversation at its start, so their numbers are bounded.
const (
	maxLooks         = 100_000
	maxConversations = 1_000
)

func (r *reader) checkCounts(root *document.Node) {
	if r.Looks > maxLooks {
		r.Errorf(root.Get("looks").Pos, "looks: a scenario may have %d", maxLooks)
	}
	if r.Traffic != nil && r.Traffic.Conversations > maxConversations {
		r.Errorf(root.Get("traffic").Get("conversations").Pos, "conversations: a scenario may have %d", maxConversations)
	}
}
