package store

import (
	"errors"
	"hash/fnv"
	"io"
	"os"
)

// The first two pages of the file are its headers, which bbolt calls meta pages.
// Commits write them in turn. If one does not match its checksum, bbolt silently
// uses the other. That is right for a commit that a power cut has torn, and
// otherwise loses one that was acknowledged. So the store reads both itself.

// Places in a header, whose format has been fixed since bbolt's version 2.
const (
	headerPageBytes = pageHeader + 8
	headerFreeList  = pageHeader + 32
	headerPages     = pageHeader + 40
	headerCommit    = pageHeader + 48
	headerChecksum  = pageHeader + 56
	headerBytes     = pageHeader + 64
)

type header [headerBytes]byte

func readHeader(file *os.File, at int64) (h header, err error) {
	if _, err = file.ReadAt(h[:], at); errors.Is(err, io.EOF) {
		err = damaged("the file is cut short in its header")
	}
	return h, err
}

func (h *header) commit() uint64   { return native.Uint64(h[headerCommit:]) }
func (h *header) freeList() uint64 { return native.Uint64(h[headerFreeList:]) }
func (h *header) pageBytes() int64 { return int64(native.Uint32(h[headerPageBytes:])) }

// end returns the offset past which the commit uses nothing of the file.
func (h *header) end() int64 { return int64(native.Uint64(h[headerPages:])) * h.pageBytes() }

func (h *header) valid() bool {
	sum := fnv.New64a()
	sum.Write(h[pageHeader:headerChecksum])
	return sum.Sum64() == native.Uint64(h[headerChecksum:])
}

// correct finds the one wrong byte of a header, and reports whether there was
// just one. It tries 16,384 headers against a checksum of 64 bits, and the result
// must be of the commit before or after that of the other header, so it does not
// succeed by chance. The pages of a commit are synced before its header is
// written, so a corrected header is safe to use even if its write was torn.
func (h *header) correct(other uint64) bool {
	for at := pageHeader; at < headerBytes; at++ {
		for range 256 { // which leaves the byte as it was
			if h[at]++; h.valid() && (h.commit() == other+1 || h.commit() == other-1) {
				return true
			}
		}
	}
	return false
}

// checkHeaders looks at the header that bbolt does not use, given the commit of
// the one that it does. With mend it writes a corrected header back. The caller
// holds a lock on the file, so no commit is under way.
func (db *DB) checkHeaders(commit uint64, mend bool) (Recovery, error) {
	at := int64(1-commit%2) * db.pageBytes
	h, err := readHeader(db.file, at)
	switch {
	case err != nil || h.valid():
		return Intact, err
	case !h.correct(commit):
		return HeaderLost, nil
	case !mend:
		return Intact, ErrMendable
	}
	file, err := os.OpenFile(db.path, os.O_WRONLY, 0)
	if err != nil {
		return Intact, err
	}
	_, err = file.WriteAt(h[:], at)
	return HeaderMended, markFull(errors.Join(err, file.Sync(), file.Close()))
}
