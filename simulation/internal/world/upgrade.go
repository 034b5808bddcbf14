package world

import (
	"maps"
	"slices"

	"github.com/sojourn-engine/sojourn/internal/base/feature"
	"github.com/sojourn-engine/sojourn/internal/peer/engine"
	"github.com/sojourn-engine/sojourn/internal/process/graph"
)

// newer is the feature that only a peer which is not Outdated has. Every process that
// begins on such a peer needs it. An Outdated peer runs the same code, so only the
// checks below show whether it is given what it could not run.
var newer = feature.Feature{Name: "newer", Needed: func(*graph.Graph) bool { return true }}

// features returns those of the release that a peer runs.
func (w *world) features(p *peer) feature.List {
	if p.outdated || !slices.ContainsFunc(w.setup.Peers, func(p Peer) bool { return p.Outdated }) {
		return feature.Release
	}
	return append(slices.Clip(feature.Release), newer)
}

// upgrade restarts a peer's daemon with the newer release.
func (w *world) upgrade(p *peer) {
	w.stop(p)
	p.outdated = false
	w.start(p)
}

// checkFeatures looks at a durable batch of p for a breach of the two rules of features.
func (w *world) checkFeatures(p *peer, out engine.Output) {
	for _, id := range slices.Sorted(maps.Keys(out.Custody)) {
		for _, seen := range out.Custody[id].Agents {
			needs := seen.Agent.Features.Has(newer.Name)
			began, known := w.beganNewer[id]
			if !known {
				began = w.features(p).Names().Has(newer.Name) // the first to have an agent is its home
				w.beganNewer[id] = began
			}
			if needs != began {
				w.find("feature", "an agent of process %s on %s follows other rules than the process began with", id, p.Name)
			}
		}
	}
	for _, l := range out.Letters {
		carriesAgent := slices.Contains([]string{"agent", "clone", "return", "report", "checkpoint"}, l.Kind)
		if to := w.named[l.To]; carriesAgent && to != nil && to.outdated && w.beganNewer[l.Process] {
			w.find("feature", "%s has sent the %s of process %s to %s, which lacks its feature", p.Name, l.Kind, l.Process, to.Name)
		}
	}
}
