package node

import (
	"archive/tar"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"net/http"
	"os"
	"path/filepath"
	"slices"
	"time"

	"github.com/sojourn-engine/sojourn/internal/node/localapi"
	"github.com/sojourn-engine/sojourn/internal/peer/batch"
	"github.com/sojourn-engine/sojourn/node/internal/store"
)

// Backup writes a tar archive from which the home folder can be restored: the
// identity, the store as of one moment, peer.yaml if there is one, and the models
// of monitors that lie in the folder. It holds the peer's private key.
//
// The peer works on meanwhile, however slow w is. The store is first copied
// within the home folder, and without room for that the error is [ErrFull].
// During another backup it is [ErrBusy]. After any error, discard what was written.
//
// A peer that starts from a backup holds each of its branches as faulted, since
// they may have gone on afterwards. [Node.Resolve] runs or drops them.
func (n *Node) Backup(ctx context.Context, w io.Writer) error {
	if !n.backingUp.TryLock() {
		return refusal{ErrBusy, errors.New("another backup is being made")}
	}
	defer n.backingUp.Unlock()
	err := writeBackup(ctx, n.config, n.db, w)
	if err != nil && n.isHalted() {
		return n.whyHalted
	}
	return err
}

// BackupHome is [Node.Backup] for a home folder, whether or not another program
// runs its peer. A stopped peer cannot start meanwhile. Its store is not migrated,
// so the release that wrote that can start from the archive.
func BackupHome(ctx context.Context, home string, w io.Writer) error {
	db, err := store.OpenReadOnly(filepath.Join(home, storeFile))
	switch {
	case errors.Is(err, fs.ErrNotExist):
		return refusal{ErrNotFound, fmt.Errorf("there is nothing to back up: no peer has run in %s", home)}
	case errors.Is(err, store.ErrMissing):
		return refusal{ErrNotFound, err}
	case errors.Is(err, ErrLocked):
		return fetchBackup(ctx, home, w)
	case err != nil:
		return err
	}
	defer db.Close()
	if db.Behind() {
		return refusal{ErrDamaged, fmt.Errorf("%s: %s; a backup can be made once the peer has started on what is left", filepath.Join(home, storeFile), db.Recovery())}
	}
	config, err := LoadConfig(home)
	if err != nil {
		return err
	}
	return writeBackup(ctx, config, db, w)
}

func fetchBackup(ctx context.Context, home string, w io.Writer) error {
	client, err := localapi.NewClient(home)
	if errors.Is(err, localapi.ErrNoPeer) {
		return refusal{ErrLocked, fmt.Errorf("the peer in %s is starting, or runs with its API off: try again, or stop it first", home)}
	} else if err != nil {
		return err
	}
	defer client.Close()
	return client.Do(ctx, http.MethodGet, "/self/backup", nil, w)
}

// writeBackup writes nothing until all that it needs is at hand.
func writeBackup(ctx context.Context, config Config, db *store.DB, w io.Writer) error {
	id, identity := checkIdentity(config.Home)
	if id == "" {
		return errors.New(identity.Message)
	}
	copied, err := db.Copy(ctx)
	if err != nil {
		return err
	}
	defer copied.Close()
	now := time.Now()
	err = copied.Update(func(tx *store.Tx) error {
		if owner := tx.Get(keyOwner); owner != nil && string(owner) != id {
			return fmt.Errorf("%s is not the key of the peer %s, to which the store belongs", filepath.Join(config.Home, identityFile), owner)
		}
		batch.MarkBackup(tx, now)
		return nil
	})
	if err != nil {
		return err
	}
	// The store comes first, and the key last. So an archive that was cut short
	// gives a home that refuses to start, and not a peer that has forgotten all.
	names, files := append([]string{storeFile}, config.filesToKeep()...), map[string]*io.SectionReader{}
	if files[storeFile], err = copied.File(); err != nil {
		return err
	}
	for _, name := range names[1:] {
		file, err := os.Open(filepath.Join(config.Home, name))
		if err != nil {
			return err
		}
		defer file.Close()
		info, err := file.Stat()
		if err != nil {
			return err
		}
		files[name] = io.NewSectionReader(file, 0, info.Size())
	}

	archive := tar.NewWriter(heedful{ctx, w})
	for _, name := range names {
		err := archive.WriteHeader(&tar.Header{
			Name: filepath.ToSlash(name), Size: files[name].Size(), Mode: 0o600, ModTime: now.Truncate(time.Second),
			Uid: max(0, os.Getuid()), Gid: max(0, os.Getgid()),
		})
		if err == nil {
			_, err = io.Copy(archive, files[name])
		}
		if err != nil {
			return err
		}
	}
	return archive.Close()
}

// filesToKeep names what a start reads from the home folder, besides the store.
func (c Config) filesToKeep() (names []string) {
	if exists(filepath.Join(c.Home, configFile)) {
		names = append(names, configFile)
	}
	for _, m := range c.Monitors {
		if filepath.IsLocal(m.Model) {
			names = append(names, filepath.Clean(m.Model))
		}
	}
	slices.Sort(names)
	return append(slices.Compact(names), identityFile)
}

// A heedful writer fails once its context has ended.
type heedful struct {
	ctx context.Context
	io.Writer
}

func (w heedful) Write(p []byte) (int, error) {
	if err := w.ctx.Err(); err != nil {
		return 0, err
	}
	return w.Writer.Write(p)
}
