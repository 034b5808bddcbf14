package generate

import (
	"time"

	"github.com/sojourn-engine/sojourn/simulation/internal/world"
)

// addRestore takes one peer back to a backup, in about a tenth of all runs.
func addRestore(d dice, s *world.Setup) {
	if !d.odds(0.13) {
		return
	}
	backup := world.Action{Kind: pick(d, world.Archive, world.Archive, world.Backup, world.Backup), Peer: pick(d, s.Peers...).Name}
	if d.odds(0.4) {
		backup.Peer = pick(d, s.Processes...).Peer
	}
	switch d.IntN(10) {
	case 0, 1:
		backup.At = 100 * time.Millisecond // before any process
	case 2, 3, 4:
		backup.At = time.Duration(d.between(150, 700)) * time.Millisecond
	default: // a backup at a write finds the peer in the middle of a process
		backup.Trigger = &world.Trigger{Write: d.between(1, pick(d, 3, 12)), Answered: true}
	}
	restore := backup
	if restore.Kind = world.Restore; backup.Kind == world.Backup && d.odds(0.25) {
		restore.Kind = world.LoseCommits
	}
	// With no time in between nothing is lost, and after a long time the process may have ended.
	restore.At += pick(d, 0, 20*time.Millisecond, 100*time.Millisecond, 500*time.Millisecond, 3*time.Second, 20*time.Second)
	s.Actions, s.Thrifty = append(s.Actions, backup, restore), false
	s.Linger = max(s.Linger, restore.At+2*time.Second)
}
