package p2p

import (
	"crypto/ed25519"
	"crypto/hpke"
	"crypto/rand"
	"errors"
	"fmt"
	"io"
	"os"

	"github.com/libp2p/go-libp2p/core/crypto"
	"github.com/libp2p/go-libp2p/core/peer"

	"github.com/sojourn-engine/sojourn/internal/node/newfile"
)

// maxKeyBytes is far above the 68 bytes of a key file, and spares reading a
// large file that was put there by mistake.
const maxKeyBytes = 4096

// An Identity is a peer's Ed25519 key. Its id contains the public half.
type Identity struct {
	id     peer.ID
	key    crypto.PrivKey
	signer ed25519.PrivateKey
	opener hpke.PrivateKey
}

// LoadIdentity reads the key at path, in libp2p's format, and creates one if
// there is no such file. It never replaces a file: a new key is a new peer.
func LoadIdentity(path string) (*Identity, error) {
	if err := newfile.Ensure(path, writeNewKey); err != nil {
		return nil, fmt.Errorf("create the identity %s: %w", path, err)
	}
	file, err := os.Open(path)
	if err != nil {
		return nil, fmt.Errorf("read the identity: %w", err)
	}
	defer file.Close()
	data, err := io.ReadAll(io.LimitReader(file, maxKeyBytes))
	if err != nil {
		return nil, fmt.Errorf("read the identity: %w", err)
	}
	identity, err := parseIdentity(data)
	if err != nil {
		return nil, fmt.Errorf("%s: %w; restore it from a backup, or remove it to become a new peer", path, err)
	}
	return identity, nil
}

func writeNewKey(path string) error {
	key, _, err := crypto.GenerateEd25519Key(rand.Reader)
	if err != nil {
		return err
	}
	data, err := crypto.MarshalPrivateKey(key)
	if err != nil {
		return err
	}
	file, err := os.OpenFile(path, os.O_WRONLY, 0)
	if err != nil {
		return err
	}
	_, err = file.Write(data)
	return errors.Join(err, file.Sync(), file.Close())
}

func parseIdentity(data []byte) (*Identity, error) {
	if len(data) == 0 {
		return nil, errors.New("the identity file is empty")
	}
	key, err := crypto.UnmarshalPrivateKey(data)
	if err != nil {
		return nil, fmt.Errorf("the identity file holds no key (%w)", err)
	}
	if key.Type() != crypto.Ed25519 {
		return nil, fmt.Errorf("the identity file holds a key of type %s, not Ed25519", key.Type())
	}
	raw, err := key.Raw()
	if err != nil {
		return nil, err
	}
	signer := ed25519.PrivateKey(raw)
	if !signer.Equal(ed25519.NewKeyFromSeed(signer.Seed())) {
		return nil, errors.New("the identity file is damaged: the halves of its key do not match")
	}
	id, err := peer.IDFromPrivateKey(key)
	if err != nil {
		return nil, err
	}
	identity := &Identity{id: id, key: key, signer: signer}
	return identity, identity.deriveSealKey()
}

// ID returns the peer id.
func (i *Identity) ID() string { return i.id.String() }

// Sign returns a signature of data for [Verify].
func (i *Identity) Sign(data []byte) []byte { return ed25519.Sign(i.signer, data) }

// Verify reports whether the peer with the given id made sig for data.
func Verify(peerID string, data, sig []byte) bool {
	id, err := peer.Decode(peerID)
	if err != nil {
		return false
	}
	key, err := id.ExtractPublicKey()
	if err != nil {
		return false
	}
	ok, err := key.Verify(data, sig)
	return ok && err == nil
}
