package store

import (
	"encoding/binary"
	"hash/crc32"
)

// A record is a value followed by the CRC-32C of its key and itself.

var castagnoli = crc32.MakeTable(crc32.Castagnoli)

func checksum(key, value []byte) uint32 {
	return crc32.Update(crc32.Checksum(key, castagnoli), castagnoli, value)
}

func seal(key, value []byte) []byte {
	record := append(make([]byte, 0, len(value)+crc32.Size), value...)
	return binary.BigEndian.AppendUint32(record, checksum(key, value))
}

// unseal returns the value in record, never nil. It reads every byte, so a page
// that faults does so here, under guard, and not later in the caller's hands.
func unseal(key, record []byte) ([]byte, error) {
	n := len(record) - crc32.Size
	if n < 0 || binary.BigEndian.Uint32(record[n:]) != checksum(key, record[:n]) {
		return nil, damaged("the record %q does not match its checksum", string(key[:min(len(key), 64)]))
	}
	return record[:n:n], nil
}
