package p2p

import (
	"crypto/rand"
	"encoding/base32"
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"
	"slices"
	"strings"
	"time"

	"github.com/libp2p/go-libp2p/core/peer"
	ma "github.com/multiformats/go-multiaddr"
	manet "github.com/multiformats/go-multiaddr/net"

	"github.com/sojourn-engine/sojourn/internal/base/wire"
)

// A code is codePrefix and then, in base 32, an invitation in CBOR and its
// CRC-32. Case does not matter, so a QR code can use its denser upper case.
const (
	codeName    = "sojourn"
	codePrefix  = codeName + "1"
	secretBytes = 16
	// codeAddrs keeps the QR code within a terminal of 80 columns.
	codeAddrs    = 8
	maxCodeBytes = 4096
)

var codeEncoding = base32.StdEncoding.WithPadding(base32.NoPadding)

// An Invitation is what a code says.
type Invitation struct {
	Inviter Member
	Secret  []byte
	// Expires is by the inviter's wall clock. It only helps to explain a failure.
	Expires time.Time
}

type packedInvitation struct {
	_       struct{} `cbor:",toarray"`
	ID      []byte
	Secret  []byte
	Expires int64
	Addrs   [][]byte
}

// NewInvitation returns one to this host, with a new secret.
func (h *Host) NewInvitation(valid time.Duration) Invitation {
	secret := make([]byte, secretBytes)
	_, _ = rand.Read(secret) // never fails
	addrs := h.Addrs()
	if beyond := slices.DeleteFunc(slices.Clone(addrs), isLoopback); len(beyond) > 0 {
		addrs = beyond
	}
	return Invitation{Member{h.config.Identity.ID(), addrs[:min(len(addrs), codeAddrs)]}, secret, time.Now().Add(valid)}
}

func isLoopback(text string) bool {
	addr, err := ma.NewMultiaddr(text)
	return err == nil && manet.IsIPLoopback(addr)
}

// Code returns the invitation as one word.
func (i Invitation) Code() string {
	id, _ := peer.Decode(i.Inviter.ID) // a host's own
	packed := packedInvitation{ID: []byte(id), Secret: i.Secret, Expires: i.Expires.Unix()}
	for _, addr := range parseUsable(i.Inviter.Addrs) {
		packed.Addrs = append(packed.Addrs, addr.Bytes())
	}
	return spellCode(wire.Marshal(&packed))
}

func spellCode(data []byte) string {
	return codePrefix + strings.ToLower(codeEncoding.EncodeToString(binary.BigEndian.AppendUint32(data, crc32.ChecksumIEEE(data))))
}

// ParseCode reads a code, which may have been wrapped over several lines.
func ParseCode(code string) (Invitation, error) {
	text, ok := strings.CutPrefix(strings.ToUpper(strings.Join(strings.Fields(code), "")), strings.ToUpper(codePrefix))
	if version, named := strings.CutPrefix(text, strings.ToUpper(codeName)); !ok && named && version >= "2" && version[0] <= '9' {
		return Invitation{}, fmt.Errorf("the code is from a newer release: it has version %c, and this release reads version 1", version[0])
	}
	if !ok || len(text) > maxCodeBytes {
		return Invitation{}, errors.New("this is not an invitation code: those begin with " + codePrefix + " and come from \"sojourn invite\"")
	}
	data, err := codeEncoding.DecodeString(text)
	end := len(data) - crc32.Size
	if err != nil || end < 0 || crc32.ChecksumIEEE(data[:end]) != binary.BigEndian.Uint32(data[end:]) {
		return Invitation{}, errors.New("the code has a typo or is cut short: its checksum does not match")
	}
	var packed packedInvitation
	err = wire.Unmarshal(data[:end], &packed)
	// By way of its text, since not all that passes as the bytes of an id can be read back from that.
	id, wrongID := peer.Decode(peer.ID(packed.ID).String())
	var addrs []ma.Multiaddr
	for _, raw := range packed.Addrs {
		if addr, err := ma.NewMultiaddrBytes(raw); err == nil {
			addrs = append(addrs, addr)
		}
	}
	if addrs = usable(addrs); err != nil || wrongID != nil || len(packed.Secret) != secretBytes || len(addrs) == 0 {
		return Invitation{}, errors.New("the code is malformed")
	}
	return Invitation{Member{id.String(), spell(addrs)}, packed.Secret, time.Unix(packed.Expires, 0)}, nil
}
