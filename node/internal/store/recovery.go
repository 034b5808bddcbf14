package store

// A Recovery is what was found wrong with a store that has opened all the same.
// A device that nobody attends has to start, but never without saying so.
type Recovery uint8

// The recoveries, from the least loss to the most.
const (
	Intact Recovery = iota
	// HeaderMended has lost nothing.
	HeaderMended
	// HeaderLost has lost no commit that is known to have been acknowledged.
	HeaderLost
	// RolledBack lacks commits that were acknowledged.
	RolledBack
	// Recreated is an empty store in the place of one that is gone.
	Recreated
)

func (r Recovery) String() string {
	return [...]string{
		Intact:       "the store is intact",
		HeaderMended: "a header of the store had a wrong byte, and has been mended; nothing is lost",
		HeaderLost:   "one of the store's two headers was unreadable, as a power cut during a write can leave it; no acknowledged write is known to be lost",
		RolledBack:   "the store has lost writes that were acknowledged: its newer header is damaged, or it is an older copy",
		Recreated:    "the store was missing, and an empty one has taken its place; the processes, undo records and invited members of the old one are lost",
	}[r]
}

// Recovery returns what was found when the store was opened.
func (db *DB) Recovery() Recovery { return db.recovery }

// Behind reports whether the store was [RolledBack], and has made no [DB.Update] since.
// That lasts across restarts, so whatever must be done about it belongs in the next one.
func (db *DB) Behind() bool { return db.behind.Load() }
