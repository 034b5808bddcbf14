package batch

import (
	"time"

	"github.com/sojourn-engine/sojourn/internal/base/kv"
)

// keyBackup is in the store of a backup until a peer first starts from that. It
// holds when the backup was made, in RFC 3339.
const keyBackup = "xbackup"

// A Restore says that a store is older than what its peer has done. Its agents may
// have gone on in the time that is lost, so running them could do a step twice.
type Restore struct {
	// Backup is when the backup was made, or empty if the disk has lost commits.
	Backup string
}

// MarkBackup marks the copy of a store as a backup. A copy without the mark is
// found out only when a member remembers a letter that it does not.
func MarkBackup(store kv.Store, made time.Time) {
	store.Put(keyBackup, []byte(made.UTC().Format(time.RFC3339)))
}

// BackupTime returns when a backup was made from which no peer has started yet, or
// "" for any other store.
func BackupTime(store kv.Store) string { return string(store.Get(keyBackup)) }

func (l *Loop) holdIfRestored(store kv.Store) *Restore {
	made := BackupTime(store)
	if made == "" && !l.config.Disk.Behind() {
		return nil
	}
	l.engine.HoldOlder()
	if made != "" {
		store.Delete(keyBackup)
	}
	return &Restore{Backup: made}
}
