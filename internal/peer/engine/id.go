package engine

import (
	"encoding/base32"
	"encoding/binary"
	"strconv"
	"strings"

	"github.com/sojourn-engine/sojourn/internal/agent/branch"
)

// A process id is 48 bits of time, the first 32 of its home peer, and 48 at
// random. So ids sort by age, and any member can tell whom to ask about one.
const (
	idLength   = 26
	idAlphabet = "0123456789abcdefghjkmnpqrstvwxyz"
)

var idEncoding = base32.NewEncoding(idAlphabet).WithPadding(base32.NoPadding)

func (c *Engine) newID() string {
	var id [16]byte
	binary.BigEndian.PutUint64(id[8:], c.random.Uint64()>>17)
	binary.BigEndian.PutUint64(id[0:], uint64(max(0, c.clock.reading.Wall.UnixMilli()))<<16)
	binary.BigEndian.PutUint32(id[6:], uint32(c.me>>32))
	if [10]byte(id[:]) == [10]byte(c.lastID[:]) {
		binary.BigEndian.PutUint64(id[8:], binary.BigEndian.Uint64(c.lastID[8:])+1)
	}
	c.lastID = id
	return idEncoding.EncodeToString(id[:])
}

func validID(id string) bool { return len(id) == idLength && strings.Trim(id, idAlphabet) == "" }

// homeOf returns the home peer of a process, or zero if no known peer is.
func (c *Engine) homeOf(id string) (home branch.Peer) {
	if p := c.processes[id]; p.known() {
		return p.Origin.Home
	}
	raw, err := idEncoding.DecodeString(id)
	if err != nil || len(raw) != 16 {
		return 0
	}
	for peer := range c.cards {
		if uint32(peer>>32) == binary.BigEndian.Uint32(raw[6:]) {
			home = max(home, peer)
		}
	}
	return home
}

func effectName(process string, id branch.ID) string {
	return process + "-" + strconv.FormatUint(uint64(id), 36)
}
