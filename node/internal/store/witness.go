package store

import (
	"errors"
	"fmt"
	"hash/crc32"
	"os"

	"github.com/sojourn-engine/sojourn/internal/node/newfile"
)

// A store that has gone back in time looks sound. So a small file beside it, the
// witness, holds the number of its last commit. That is written once the commit is
// durable and before it is acknowledged, and is never synced. A power cut or a full
// disk may leave it old, torn or missing, but never ahead of the store. So a witness
// that is ahead proves a loss, and any other proves nothing and does no harm.

const witnessSuffix = "-commit"

// testimony is what the witness of a commit holds. All are of one length, so that
// each overwrites the last in place and needs no room on the disk.
func testimony(commit uint64) []byte {
	number := fmt.Appendf(nil, "%020d", commit)
	return fmt.Appendf(number, " %08x\n", crc32.Checksum(number, castagnoli))
}

// witnessed returns the last commit that the store at path is known to have made, or zero.
func witnessed(path string) (commit uint64) {
	file, err := os.Open(path + witnessSuffix)
	if err != nil {
		return 0
	}
	defer file.Close()
	text := make([]byte, len(testimony(0)))
	_, _ = file.ReadAt(text, 0) // what is cut short does not match below
	if _, err := fmt.Sscanf(string(text), "%d", &commit); err != nil || string(text) != string(testimony(commit)) {
		return 0
	}
	return commit
}

// Missing reports whether a store has been open at path, and is there no longer.
func Missing(path string) bool {
	// The witness is made after the store, so this order holds during a first start too.
	return newfile.Exists(path+witnessSuffix) && !newfile.Exists(path)
}

// openWitness makes the witness if there is none. A store works without one, so
// on a full disk this is tried again at each commit.
func (db *DB) openWitness() {
	if db.witness == nil {
		db.witness, _ = os.OpenFile(db.path+witnessSuffix, os.O_WRONLY|os.O_CREATE, 0o600)
	}
}

// testify notes a commit that is durable. The caller holds db.writing.
func (db *DB) testify(commit uint64) {
	db.behind.Store(false)
	if db.openWitness(); db.witness != nil {
		_, _ = db.witness.WriteAt(testimony(commit), 0)
	}
}

// stayBehind keeps the commit of tx from ending [DB.Behind]. A migration does
// nothing about lost writes, so a kill just after it must not hide their loss.
// The caller holds db.writing.
func (db *DB) stayBehind(tx *Tx) error {
	tx.unwitnessed = db.Behind()
	commit := uint64(tx.bolt.ID())
	if !db.Behind() || witnessed(db.path) > commit {
		return nil
	}
	// Just one commit was lost, and this one takes its number. So the witness moves
	// on first, and durably.
	file, err := os.OpenFile(db.path+witnessSuffix, os.O_WRONLY, 0)
	if err != nil {
		return err
	}
	_, err = file.WriteAt(testimony(commit+1), 0)
	return markFull(errors.Join(err, file.Sync(), file.Close()))
}
