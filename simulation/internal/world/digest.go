package world

import (
	"encoding/binary"
	"hash/crc32"
	"hash/fnv"

	"github.com/sojourn-engine/sojourn/internal/base/wire"
)

// A digest sums up all that the peers of a run have written, sent, called, logged
// and shown. Two builds that give equal digests for many seeds behave alike, which
// is how a refactoring of the engine is proved.
type digest struct{ sum uint64 }

var castagnoli = crc32.MakeTable(crc32.Castagnoli)

// addBytes uses two checksums that processors compute at the speed of memory, since
// every byte of a run passes through here.
func (d *digest) addBytes(data []byte) {
	var block [24]byte
	binary.BigEndian.PutUint64(block[0:], d.sum)
	binary.BigEndian.PutUint64(block[8:], uint64(len(data)))
	binary.BigEndian.PutUint32(block[16:], crc32.Checksum(data, castagnoli))
	binary.BigEndian.PutUint32(block[20:], crc32.ChecksumIEEE(data))
	h := fnv.New64a()
	h.Write(block[:])
	d.sum = h.Sum64()
}

func (d *digest) add(text string) { d.addBytes([]byte(text)) }

// addRecord adds a value in its deterministic encoding.
func addRecord[T any](d *digest, record T) { d.addBytes(wire.Marshal(record)) }

// addWrites adds what a batch is about to commit. A commit is atomic, so the order
// of its writes means nothing, and is left out.
func (d *digest) addWrites(peer string, disk *disk) {
	d.add(peer)
	for _, key := range disk.written() {
		d.add(key)
		if value := disk.Get(key); value != nil {
			d.addBytes(value)
		}
	}
}
