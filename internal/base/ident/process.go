package ident

import (
	"encoding/base32"
	"encoding/binary"
	"hash/fnv"
	"math/rand/v2"
	"strconv"
	"strings"
	"time"
)

// An ID names a branch or a journal entry within one process. The root branch
// is zero, which in a journal means no entry.
type ID uint64

// The id of a process is 48 bits of time, the first 32 bits of its home peer, and
// 48 more, mostly random. So ids sort by age, and any member can tell whom to ask about one.
// A coordinator's transactions have ids of the same kind.
const (
	ProcessLength = 26
	alphabet      = "0123456789abcdefghjkmnpqrstvwxyz"
)

// Encoding writes ids. Its alphabet is in the order of the bytes, and has no two
// letters that a person would confuse.
var Encoding = base32.NewEncoding(alphabet).WithPadding(base32.NoPadding)

// A Source makes the ids of one peer's processes.
type Source struct {
	Home   Peer
	Random *rand.Rand
	last   [16]byte
}

// Next returns a new id. Those made in the same millisecond count upwards, so they
// too sort in the order in which they were made.
func (s *Source) Next(now time.Time) string {
	var id [16]byte
	binary.BigEndian.PutUint64(id[8:], s.Random.Uint64()>>17)
	binary.BigEndian.PutUint64(id[0:], uint64(max(0, now.UnixMilli()))<<16)
	binary.BigEndian.PutUint32(id[6:], uint32(s.Home>>32))
	if [10]byte(id[:]) == [10]byte(s.last[:]) {
		binary.BigEndian.PutUint64(id[8:], binary.BigEndian.Uint64(s.last[8:])+1)
	}
	s.last = id
	return Encoding.EncodeToString(id[:])
}

// IsProcess reports whether id has the form of a process's id.
func IsProcess(id string) bool { return len(id) == ProcessLength && strings.Trim(id, alphabet) == "" }

// HomeAmong returns the one of peers that has made the id of a process, or zero.
func HomeAmong(peers []Peer, process string) (home Peer) {
	raw, err := Encoding.DecodeString(process)
	if err != nil || len(raw) != 16 {
		return 0
	}
	for _, peer := range peers {
		if uint32(peer>>32) == binary.BigEndian.Uint32(raw[6:]) {
			home = max(home, peer)
		}
	}
	return home
}

// Qualified returns the name by which services and people know an effect or a task
// of a process.
func Qualified(process string, id ID) string {
	return process + "-" + strconv.FormatUint(uint64(id), 36)
}

// SplitQualified is the reverse of [Qualified].
func SplitQualified(name string) (process string, id ID, ok bool) {
	process, suffix, _ := strings.Cut(name, "-")
	number, err := strconv.ParseUint(suffix, 36, 64)
	return process, ID(number), err == nil && IsProcess(process)
}

// Scatter derives an id from a number and a salt. Ids are counted upwards from such
// ones, so neighbouring inputs must give ids that are far apart.
func Scatter(x, salt uint64) ID {
	h := fnv.New64a()
	h.Write(binary.LittleEndian.AppendUint64(binary.LittleEndian.AppendUint64(nil, x), salt))
	z := h.Sum64()
	z = (z ^ z>>31) * 0x9e3779b97f4a7c15
	return ID(z ^ z>>29)
}
