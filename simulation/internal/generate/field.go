package generate

import (
	"maps"
	"slices"
	"time"

	"github.com/sojourn-engine/sojourn/process"
	"github.com/sojourn-engine/sojourn/simulation/internal/world"
)

func drawGuard(d dice, s *world.Setup) *process.Guard {
	if !d.odds(0.25) {
		return nil
	}
	s.MaxEvents *= 10 // heartbeats go on through a long sleep
	guard := &process.Guard{After: pick(d, time.Second, 3*time.Second, 20*time.Second)}
	if d.odds(0.5) {
		guard.At = pick(d, s.Peers...).Name
		s.Named = append(s.Named, guard.At)
	}
	return guard
}

// addCouriers splits the peers into two sites that never meet, with one courier
// between them or a chain of two.
func addCouriers(d dice, s *world.Setup) {
	order := d.Perm(peers)
	couriers, rest := order[:d.between(1, 2)], order[2:]
	if len(couriers) == 1 {
		rest = order[1:]
	}
	split := d.between(1, len(rest)-1)
	sites := [][]int{append(slices.Clone(rest[:split]), couriers[0]), append(slices.Clone(rest[split:]), couriers[len(couriers)-1])}
	if len(couriers) > 1 {
		sites = append(sites, couriers)
	}
	for _, site := range sites {
		for i, a := range site {
			for _, b := range site[:i] {
				s.Links = append(s.Links, world.Link{A: s.Peers[b].Name, B: s.Peers[a].Name})
			}
		}
	}
	for _, i := range couriers {
		s.Peers[i].Courier = true
	}
	// The first shuttles until the calm, and is at one site at a time.
	stay := pick(d, 700*time.Millisecond, 2*time.Second)
	for at, turn := time.Duration(0), 0; at < s.Calm; at, turn = at+stay, turn+1 {
		move := world.Action{Kind: world.Move, Peer: s.Peers[couriers[0]].Name, At: at, For: stay}
		for _, i := range sites[turn%2] {
			move.Others = append(move.Others, s.Peers[i].Name)
		}
		s.Actions = append(s.Actions, move)
	}
	s.Thrifty = false
}

// loseHolder takes a peer away in the middle of a call, for long or for good.
func loseHolder(d dice, s *world.Setup, guard *process.Guard) {
	candidates := slices.DeleteFunc(d.Perm(peers), func(i int) bool {
		p := s.Peers[i]
		return p.Courier || slices.ContainsFunc(s.Processes, func(sub world.Submission) bool { return sub.Peer == p.Name })
	})
	if len(candidates) == 0 {
		return
	}
	lost := s.Peers[candidates[0]]
	a := world.Action{
		Kind: pick(d, world.Crash, world.Sleep, world.Partition), Peer: lost.Name, For: pick(d, 5*time.Second, time.Minute),
		At: pick(d, 0, 0, 30*time.Millisecond, 300*time.Millisecond), Trigger: &world.Trigger{Here: true, Answered: d.odds(0.5)},
	}
	if guard == nil || d.odds(0.5) {
		a.Kind, a.For, a.Forever = world.Crash, 0, true
	}
	s.Actions, s.Thrifty = append(s.Actions, a), false
	// Others can do what it did.
	for _, name := range slices.Sorted(maps.Keys(lost.Services)) {
		s.Peers[(candidates[0]+d.between(1, peers-1))%peers].Services[name] = lost.Services[name]
	}
}

func addFieldFaults(d dice, s *world.Setup, guard *process.Guard) {
	if d.odds(0.12) {
		addCouriers(d, s)
	}
	if guard != nil && d.odds(0.7) || d.odds(0.03) {
		loseHolder(d, s, guard)
	}
	if d.odds(0.1) {
		s.Actions = append(s.Actions, world.Action{
			Kind: world.Drain, Peer: pick(d, s.Peers...).Name, At: time.Duration(d.between(100, 600)) * time.Millisecond, For: pick(d, time.Second, 5*time.Second),
		})
	}
	// A step that is given up while its call is in doubt is otherwise rare.
	if d.odds(0.05) {
		s.Chances.LoseReply = 0.5
		s.Actions = append(s.Actions, world.Action{Kind: world.Cancel, Trigger: &world.Trigger{Answered: true}, At: pick(d, 0, 200*time.Millisecond)})
	}
}
