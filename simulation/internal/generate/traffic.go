package generate

import (
	"slices"
	"time"

	"github.com/sojourn-engine/sojourn/simulation/internal/world"
)

// outages are the kinds of action that may delay a monitor's verdicts, and must not change them.
var outages = []world.ActionKind{
	world.Crash, world.Reboot, world.Sleep, world.Partition, world.Mute, world.Flap, world.Move, world.Drain, world.FullDisk,
	world.JumpClock, world.Login, world.Logout, world.Context,
}

// addTraffic puts sensors on one to three peers, and a monitor on one of them or on another.
func addTraffic(d dice, s *world.Setup) {
	// Verdicts are promised only between peers that stay members and keep their stores.
	unforeseen := func(a world.Action) bool { return !slices.Contains(outages, a.Kind) && !a.Kind.IsRequest() }
	if !d.odds(0.1) || slices.ContainsFunc(s.Actions, unforeseen) {
		return
	}
	lasting := slices.DeleteFunc(slices.Clone(s.Peers), func(p world.Peer) bool {
		return slices.ContainsFunc(s.Actions, func(a world.Action) bool { return a.Forever && a.Peer == p.Name })
	})
	if len(lasting) == 0 {
		return
	}
	t := &world.Traffic{Conversations: d.between(2, 5), Monitor: pick(d, lasting...).Name}
	for _, i := range d.Perm(len(lasting))[:d.between(1, min(3, len(lasting)))] {
		t.Sensors = append(t.Sensors, lasting[i].Name)
	}
	s.Traffic, s.Named = t, append(s.Named, t.Peers()...)

	// Verdicts go by the sensors' clocks, so those are about right.
	for i := range s.Peers {
		if p := &s.Peers[i]; slices.Contains(t.Peers(), p.Name) {
			p.Skew, p.NoBattery = pick(d, 0, 0, 20*time.Millisecond, -20*time.Millisecond), false
		}
	}
	s.Actions = slices.DeleteFunc(s.Actions, func(a world.Action) bool {
		return a.Kind == world.JumpClock && (a.Peer == "" || slices.Contains(t.Peers(), a.Peer))
	})
	if len(s.Actions) == 0 {
		s.Actions = nil
	}
	if s.Calm == 0 {
		return // the run has no faults
	}
	// The other faults are timed for the process, and mostly come before the traffic.
	for range d.IntN(3) {
		s.Actions = append(s.Actions, world.Action{
			Kind: pick(d, world.Crash, world.Crash, world.Partition, world.FullDisk, world.Sleep), Peer: pick(d, t.Peers()...),
			At: time.Duration(d.between(1, 3000)) * time.Millisecond, For: pick(d, 50*time.Millisecond, time.Second, 45*time.Second),
		})
	}
	if d.odds(0.3) {
		// A sensor that starts while the monitor is down has reports for a peer that it has never heard of.
		s.Actions = append(s.Actions,
			world.Action{Kind: world.Crash, Peer: t.Monitor, For: 2 * time.Second},
			world.Action{Kind: world.Crash, Peer: t.Sensors[0], For: time.Millisecond})
	}
}
