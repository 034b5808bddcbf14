package link_test

import (
	"bytes"
	"crypto/sha256"
	"maps"
	"math/rand/v2"
	"strings"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/sojourn-engine/sojourn/internal/base/kv"
	"github.com/sojourn-engine/sojourn/internal/base/steady"
	"github.com/sojourn-engine/sojourn/internal/peer/link"
	"github.com/sojourn-engine/sojourn/internal/testing/memstore"
)

const attachment = "a definition"

var attachmentHash = sha256.Sum256([]byte(attachment))

// contents has each letter that ends with "+" need the attachment.
type contents struct{}

func (contents) Attachment(link.Hash) []byte { return []byte(attachment) }

func (contents) Complete(stored []byte) ([]byte, *link.Hash) {
	if bytes.HasSuffix(stored, []byte("+")) {
		return stored, &attachmentHash
	}
	return stored, nil
}

// An end is a peer with one link. It keeps the letters that it takes in its store,
// so that a batch which is lost loses them too.
type end struct {
	*link.Link
	t        require.TestingT
	store    memstore.Memory
	host     link.Host
	elapsed  time.Duration
	attached bool // it has the attachment, which a restart forgets
	unsure   []string
	restores int
}

func newEnd(t require.TestingT) *end {
	e := &end{t: t}
	e.start(memstore.Memory{})
	return e
}

// newPair returns two ends that have heard each other.
func newPair(t require.TestingT) (a, b *end) {
	a, b = newEnd(t), newEnd(t)
	settle(a, b)
	return a, b
}

func (e *end) start(store memstore.Memory) {
	db, run := &kv.DB{Store: store}, e.host.Run+1
	e.store, e.attached = store, false
	e.host = link.Host{
		DB: db, Clock: steady.Start(db, steady.Reading{Elapsed: e.elapsed}),
		Random: rand.New(rand.NewPCG(1, uint64(run))), Run: run, Contents: contents{},
	}
	e.Link = link.New(&e.host, 7)
	for _, stored := range link.Load(&e.host) {
		require.Equal(e.t, e.Peer(), stored.Peer())
		require.False(e.t, stored.Up())
		e.Link = stored
	}
	e.Connect(true)
}

func (e *end) backup() memstore.Memory { return maps.Clone(e.store) }

func (e *end) wait(d time.Duration) {
	e.elapsed += d
	e.host.Clock.Set(steady.Reading{Elapsed: e.elapsed})
}

// flush ends a batch, and returns the section to send, if there is one.
func (e *end) flush() (sections []link.Section) {
	if e.Live() {
		e.Fill()
	}
	e.Ping(false)
	if e.Ready() {
		sections = append(sections, e.Emit())
	}
	e.Save()
	require.NoError(e.t, e.Valid())
	e.host.DB.Begin(e.store)
	return sections
}

func (e *end) post(bodies ...string) []link.Section {
	for _, body := range bodies {
		e.Post([]byte(body))
	}
	return e.flush()
}

func (e *end) receive(sections ...link.Section) (answers []link.Section) {
	for _, s := range sections {
		if e.Contradicts(&s) {
			e.restores++
			e.unsure = texts(e.Resume(&s))
		}
		e.Acknowledge(&s, false)
		e.Hear(&s)
		e.attached = e.attached || len(s.Attachments) > 0
		e.Take(&s, func(body []byte) *link.Hash {
			if _, needs := (contents{}).Complete(body); needs != nil && !e.attached {
				return needs
			}
			e.host.DB.Put("x", []byte(string(e.store["x"])+" "+string(body)))
			return nil
		})
		answers = append(answers, e.flush()...)
	}
	return answers
}

func (e *end) taken() []string { return strings.Fields(string(e.store["x"])) }

// converse delivers sections from a to b, and all that follows, while no time passes.
func converse(a, b *end, sections []link.Section) {
	for round := 0; len(sections) > 0; round++ {
		require.Less(a.t, round, 100, "the link never falls silent")
		sections = a.receive(b.receive(sections...)...)
	}
}

// settle lets time pass over a connection that loses nothing.
func settle(a, b *end) {
	for range 3 {
		a.wait(time.Minute)
		b.wait(time.Minute)
		converse(a, b, a.flush())
		converse(b, a, b.flush())
	}
}

func texts(bodies [][]byte) (all []string) {
	for _, body := range bodies {
		all = append(all, string(body))
	}
	return all
}
