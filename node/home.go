package node

import (
	"fmt"
	"os"
	"path/filepath"

	"github.com/sojourn-engine/sojourn/internal/node/localapi"
	"github.com/sojourn-engine/sojourn/internal/node/newfile"
	"github.com/sojourn-engine/sojourn/node/internal/p2p"
	"github.com/sojourn-engine/sojourn/node/internal/store"
)

// openHome loads the identity, takes the store, and logs what is amiss with either.
func (n *Node) openHome() (err error) {
	home, log := n.config.Home, n.config.Log
	if n.identity, err = loadIdentity(home); err != nil {
		return err
	}
	path, lost := filepath.Join(home, storeFile), mayHaveLostStore(home)
	if n.db, err = store.Open(path, store.Options{MaxBytes: n.config.Limits.StoreBytes}); err != nil {
		return err
	}
	newfile.RemoveDrafts(filepath.Join(home, identityFile))
	if err := n.claimStore(); err != nil {
		return err
	}
	if recovery := n.db.Recovery(); recovery != store.Intact {
		log.Warn(recovery.String(), "file", path)
	} else if lost {
		log.Warn(storeMayBeLost+"; this peer starts with an empty one", "file", path)
	}
	n.warnOfEmptyConfig()
	return nil
}

const storeMayBeLost = "there is no store, though " + localapi.TokenFile + " suggests that a peer has run here"

// mayHaveLostStore is for a home whose store has left no trace of its own, as that
// of an earlier release does not. It is no proof: a token may have been provisioned.
func mayHaveLostStore(home string) bool {
	return exists(filepath.Join(home, localapi.TokenFile)) && !exists(filepath.Join(home, storeFile))
}

const configIsEmpty = configFile + " is empty, as a power cut or a full disk can leave it, so it names no services and no members"

func hasEmptyConfig(home string) bool {
	info, err := os.Stat(filepath.Join(home, configFile))
	return err == nil && info.Size() == 0
}

func (n *Node) warnOfEmptyConfig() {
	if hasEmptyConfig(n.config.Home) {
		n.config.Log.Warn(configIsEmpty)
	}
}

// keyOwner holds the id of the peer whose store it is.
const keyOwner = "xowner"

// claimStore refuses a store under a new identity, where its processes would
// wait for ever for a peer that no longer exists.
func (n *Node) claimStore() error {
	return n.db.Update(func(tx *store.Tx) error {
		switch owner := tx.Get(keyOwner); {
		case owner == nil:
			tx.Put(keyOwner, []byte(n.ID()))
		case string(owner) != n.ID():
			return fmt.Errorf("%s belongs to the peer %s: restore that peer's %s, or move the store away to start afresh",
				filepath.Join(n.config.Home, storeFile), owner, identityFile)
		}
		return nil
	})
}

// LoadID returns the id of the peer whose home is the given folder. It creates
// the folder and the identity if they are missing, unless a store is there that
// needs its own. The peer need not be running.
func LoadID(home string) (string, error) {
	identity, err := loadIdentity(home)
	if err != nil {
		return "", err
	}
	return identity.ID(), nil
}

func loadIdentity(home string) (*p2p.Identity, error) {
	isNew := !exists(home)
	if err := os.MkdirAll(home, 0o700); err != nil {
		return nil, err
	}
	if isNew {
		// Or a power cut could take the folder, with all that has been synced in it.
		newfile.SyncFolder(filepath.Dir(filepath.Clean(home)))
	}
	if hasLostKey(home) {
		// A new key would not open the store, and would stand where the old one belongs.
		return nil, fmt.Errorf("%s %s: %s", filepath.Join(home, identityFile), keyIsLost, keyIsLostAdvice)
	}
	return p2p.LoadIdentity(filepath.Join(home, identityFile))
}

const (
	keyIsLost       = "is missing, and the store opens only with it"
	keyIsLostAdvice = "restore it from a backup, or move " + storeFile + " away to become a new peer"
)

// hasLostKey looks for the store first, since a first start makes that last.
func hasLostKey(home string) bool {
	return exists(filepath.Join(home, storeFile)) && !exists(filepath.Join(home, identityFile))
}
