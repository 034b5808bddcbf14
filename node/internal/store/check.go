package store

import (
	"bytes"
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"os"

	bolt "go.etcd.io/bbolt"
)

// bbolt's own check cannot run beside a writer, and follows corrupt offsets
// through mapped memory in a goroutine whose faults nobody can recover. So this
// one reads the file, whose format has been fixed since bbolt's version 2.
const (
	pageHeader = 16 // id, flags, count, overflow
	element    = 16 // of a branch or of a leaf

	branchPage, leafPage, freeListPage = 0x01, 0x02, 0x10

	bucketElement = 0x01
	bucketHeader  = 16 // root page, sequence
	longFreeList  = 0xffff

	// maxDepth is far beyond a tree with two children a page.
	maxDepth = 64
)

var native = binary.NativeEndian

// A Survey is what a full check has found in a sound store.
type Survey struct {
	Records   int
	UsedBytes int64
}

// Check reads a snapshot whole. Each page must be free or in the tree, and only
// once; keys must be in order; each record must match its checksum. Writes go on
// meanwhile, unless the file has to be mapped anew. Damage is only reported.
func (db *DB) Check(ctx context.Context) (Survey, error) {
	survey, err := db.check(ctx)
	if err != nil {
		return Survey{}, fmt.Errorf("%s: %w", db.path, err)
	}
	return survey, nil
}

func (db *DB) check(ctx context.Context) (Survey, error) {
	tx, file, h, err := db.snapshot()
	if tx != nil {
		defer func() { _ = tx.Rollback() }()
	}
	if err != nil {
		return Survey{}, err
	}
	c := checker{ctx: ctx, file: file, pageBytes: uint64(db.pageBytes), seen: make([]bool, tx.Size()/db.pageBytes)}
	err = c.checkAll(uint64(tx.Cursor().Bucket().Root()), h.freeList())
	return c.Survey, err
}

// snapshot returns a transaction with its header. While that lasts its pages are
// not reused, and the file is not opened anew.
func (db *DB) snapshot() (tx *bolt.Tx, file *os.File, h header, err error) {
	db.writing.Lock()
	defer db.writing.Unlock()
	if tx, err = db.begin(false); err == nil {
		file = db.file
		h, err = readHeader(file, int64(tx.ID()%2)*db.pageBytes)
	}
	return tx, file, h, err
}

type checker struct {
	Survey
	ctx       context.Context
	file      *os.File
	pageBytes uint64
	seen      []bool // by page
	hasData   bool
}

func (c *checker) checkAll(root, freeList uint64) error {
	if err := errors.Join(c.claim(0), c.claim(1)); err != nil {
		return err
	}
	c.UsedBytes = 2 * int64(c.pageBytes)
	if err := c.checkTree(root, span{}); err != nil {
		return err
	} else if !c.hasData {
		return damaged("its records are missing")
	}
	if err := c.checkFreeList(freeList); err != nil {
		return err
	}
	for id, seen := range c.seen {
		if !seen {
			return damaged("page %d is neither in use nor free", id)
		}
	}
	return nil
}

func (c *checker) claim(id uint64) error {
	switch {
	case id >= uint64(len(c.seen)):
		return damaged("page %d lies beyond the end of the file", id)
	case c.seen[id]:
		return damaged("page %d is used twice, or is both in use and free", id)
	}
	c.seen[id] = true
	return nil
}

// A page has at least its header.
type page []byte

func (p page) kind() uint16  { return native.Uint16(p[8:]) }
func (p page) count() uint64 { return uint64(native.Uint16(p[10:])) }

// slice returns nil for what does not lie in the page.
func (p page) slice(from, size uint64) []byte {
	if from+size > uint64(len(p)) {
		return nil
	}
	return p[from : from+size]
}

// read claims a page and those that it overflows into.
func (c *checker) read(id uint64) (page, error) {
	var p page
	for i, overflow := uint64(0), uint64(0); i <= overflow; i++ {
		if err := errors.Join(c.ctx.Err(), c.claim(id+i)); err != nil {
			return nil, err
		}
		p = append(p, make([]byte, c.pageBytes)...)
		if _, err := c.file.ReadAt(p[i*c.pageBytes:], int64((id+i)*c.pageBytes)); errors.Is(err, io.EOF) {
			return nil, damaged("the file is cut short in page %d", id+i)
		} else if err != nil {
			return nil, err
		}
		if overflow = uint64(native.Uint32(p[12:])); native.Uint64(p) != id || id+overflow >= uint64(len(c.seen)) {
			return nil, damaged("the header of page %d is corrupt", id)
		}
	}
	c.UsedBytes += int64(len(p))
	return p, nil
}

func (c *checker) checkFreeList(id uint64) error {
	p, err := c.read(id)
	if err != nil {
		return err
	}
	from, count := uint64(pageHeader), p.count()
	if count == longFreeList {
		from, count = from+8, min(native.Uint64(p[from:]), uint64(len(p)))
	}
	ids := p.slice(from, 8*count)
	if p.kind() != freeListPage || ids == nil {
		return damaged("its list of free pages is corrupt")
	}
	for ; len(ids) > 0 && err == nil; ids = ids[8:] {
		err = c.claim(native.Uint64(ids))
	}
	return err
}

// A span is the place of a subtree.
type span struct {
	low, high []byte // its keys are at least low, and below high unless that is nil
	sealed    bool   // its values are records
	depth     int
}

func (c *checker) checkTree(id uint64, s span) error {
	p, err := c.read(id)
	if err != nil {
		return err
	}
	return c.checkPage(id, p, s)
}

// An entry is a key with its value, or in a branch with its child.
type entry struct {
	key, value []byte
	isBucket   bool
	child      uint64
}

// entries reports whether the page is a branch or a leaf that holds what it lists.
// Keys and values follow the elements without a gap, which gives away a count
// that has fallen: the records past it would be lost with no checksum wrong.
func (p page) entries() (entries []entry, ok bool) {
	if len(p) < pageHeader || p.kind() != leafPage && (p.kind() != branchPage || p.count() == 0) || p.slice(pageHeader, p.count()*element) == nil {
		return nil, false
	}
	end := pageHeader + p.count()*element
	for at := uint64(pageHeader); at < pageHeader+p.count()*element; at += element {
		word := func(i uint64) uint64 { return uint64(native.Uint32(p[at+4*i:])) }
		offset, e := word(0), entry{key: p.slice(end, word(1)), value: []byte{}, child: native.Uint64(p[at+8:])}
		if p.kind() == leafPage {
			offset, e = word(1), entry{key: p.slice(end, word(2)), value: p.slice(end+word(2), word(3)), isBucket: word(0)&bucketElement != 0}
		}
		if at+offset != end || len(e.key) == 0 || e.value == nil {
			return nil, false
		}
		entries, end = append(entries, e), end+uint64(len(e.key)+len(e.value))
	}
	return entries, true
}

func (c *checker) checkPage(id uint64, p page, s span) (err error) {
	entries, ok := p.entries()
	if s.depth++; !ok || s.depth > maxDepth || len(entries) == 0 && s.low != nil { // only a root is ever empty
		return damaged("page %d is corrupt", id)
	}
	for i, e := range entries {
		next := s.high
		if i+1 < len(entries) {
			next = entries[i+1].key
		}
		switch {
		case bytes.Compare(e.key, s.low) < 0 || next != nil && bytes.Compare(e.key, next) >= 0:
			err = damaged("the keys of page %d are out of order", id)
		case p.kind() == branchPage:
			err = c.checkTree(e.child, span{e.key, next, s.sealed, s.depth})
		case e.isBucket && (s.sealed || len(e.value) < bucketHeader):
			err = damaged("page %d is corrupt", id)
		case e.isBucket:
			inner := span{sealed: bytes.Equal(e.key, dataBucket), depth: s.depth}
			c.hasData = c.hasData || inner.sealed
			if root := native.Uint64(e.value); root != 0 {
				err = c.checkTree(root, inner)
			} else { // a small bucket has its one page in its value
				err = c.checkPage(id, e.value[bucketHeader:], inner)
			}
		case s.sealed:
			_, err = unseal(e.key, e.value)
			c.Records++
		}
		if err != nil {
			return err
		}
	}
	return nil
}
