package generate

import (
	"slices"

	"github.com/sojourn-engine/sojourn/internal/process/graph"
	"github.com/sojourn-engine/sojourn/process"
	"github.com/sojourn-engine/sojourn/simulation/internal/world"
)

// addPlacement has calls choose among their providers: by name, by a key of the context
// that some peers lack, and by whom a service allows. Each call keeps a provider that fits.
func addPlacement(d dice, s *world.Setup, top *process.Definition) {
	// A call that is tied to one peer could not go on without it.
	leaves := func(a world.Action) bool { return a.Forever || a.Kind == world.Remove }
	if !d.odds(0.08) || slices.ContainsFunc(s.Actions, leaves) {
		return
	}
	for _, p := range s.Peers {
		if zone := pick(d, "north", "north", "south", ""); zone != "" {
			p.Context["zone"] = zone
		}
	}
	for _, n := range s.Processes[0].Graph.Nodes { // their steps are those of top
		if step := n.Step; n.Op == graph.OpCall && step.Providers == nil && step.Peer+step.Where+step.Prefer == "" {
			narrow(d, step, pick(d, providersOf(s, step.Target)...))
		}
	}
	g := compile(top)
	for i := range s.Processes {
		s.Processes[i].Graph = g
	}
	// One more peer offers a service, but to the processes of a single home.
	name, p := pick(d, "charge", "pack"), pick(d, s.Peers...)
	if _, offered := p.Services[name]; !offered {
		service := providersOf(s, name)[0].Services[name]
		service.Allow = []string{pick(d, s.Peers...).Name}
		p.Services[name] = service
	}
	s.Thrifty = false
}

// narrow may add to a call a choice that the provider p satisfies.
func narrow(d dice, call *process.Step, p world.Peer) {
	zone, hasZone := p.Context["zone"].(string)
	switch choice := d.IntN(5); {
	case choice == 0:
		call.Peer = p.Name
	case choice == 1:
		call.Prefer = "peer.context.zone"
	case choice < 4 && hasZone:
		call.Where = "peer.context.zone == '" + zone + "'"
	}
}

func providersOf(s *world.Setup, service string) []world.Peer {
	return slices.DeleteFunc(slices.Clone(s.Peers), func(p world.Peer) bool {
		_, offered := p.Services[service]
		return !offered
	})
}
