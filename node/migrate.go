package node

import (
	"path/filepath"

	"github.com/sojourn-engine/sojourn/node/internal/store"
)

// migrations rewrite the records of a store that an earlier release has left.
var migrations = store.Migrations{
	// Each record of format 1 is a record of format 2. The version alone keeps the
	// earlier release from dropping the fields that it does not know.
	2: func(*store.Tx) error { return nil },
}

// migrateStore ends the way back to the earlier release, which is why it warns.
func (n *Node) migrateStore() error {
	from, err := n.db.Migrate(migrations)
	if err == nil && from != store.Format {
		n.config.Log.Warn("the store has been migrated, and earlier releases can no longer open it",
			"from", from, "to", store.Format, "file", filepath.Join(n.config.Home, storeFile))
	}
	return err
}
