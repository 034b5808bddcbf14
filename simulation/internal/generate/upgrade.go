package generate

import (
	"time"

	"github.com/sojourn-engine/sojourn/simulation/internal/world"
)

// addUpgrade makes the run one of a rolling upgrade: some peers begin with an older
// release, and each is upgraded before the calm.
func addUpgrade(d dice, s *world.Setup) {
	if !d.odds(0.06) {
		return
	}
	for i := range s.Peers {
		if p := &s.Peers[i]; d.odds(0.4) {
			p.Outdated = true
			at := pick(d, 200*time.Millisecond, 400*time.Millisecond, 2*time.Second, 20*time.Second)
			s.Actions = append(s.Actions, world.Action{Kind: world.Upgrade, Peer: p.Name, At: min(at, s.Calm)})
		}
	}
}
