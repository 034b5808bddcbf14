package registry

import (
	"slices"

	"github.com/sojourn-engine/sojourn/internal/base/ident"
	"github.com/sojourn-engine/sojourn/internal/base/kv"
	"github.com/sojourn-engine/sojourn/internal/peer/letter"
	"github.com/sojourn-engine/sojourn/internal/peer/status"
)

// An agent leaves a note behind on each peer, which says where it went. An order for
// the agent follows the notes. It travels the same links as the agent did, and after
// it, so it always finds the agent or the next note. An order that is ahead of its
// agent, as one can be that takes another way, waits as mail.

// Note returns the note of a branch that has left this peer, or nil.
func (p *Process) Note(id ident.ID) *Note { return kv.Read[Note](p.table.DB, p.KeyOf(partNote, id)) }

// SetNote says where a branch has gone.
func (p *Process) SetNote(id ident.ID, n Note) {
	kv.Write(p.table.DB, p.KeyOf(partNote, id), n)
	p.AddSentTo(n.To)
}

// AddSentTo notes a peer that must hear if the process is fenced.
func (p *Process) AddSentTo(peer ident.Peer) {
	if at, known := slices.BinarySearch(p.SentTo, peer); !known && peer != p.table.Me {
		p.SentTo = slices.Insert(p.SentTo, at, peer)
		p.Change()
	}
}

// SetCopy keeps an agent as it leaves, in case it is turned away or its next holder is lost.
func (p *Process) SetCopy(id ident.ID, encoded []byte) {
	p.table.DB.Put(p.KeyOf(partCopy, id), encoded)
}

// Copy returns an agent as it left with a version, or nil if this peer has seen the
// branch since. The process may be nil.
func (p *Process) Copy(id ident.ID, version uint64) []byte {
	if p == nil {
		return nil
	}
	if n := p.Note(id); n == nil || n.Row.Version != version {
		return nil
	}
	return p.table.DB.Get(p.KeyOf(partCopy, id))
}

// DropNote deletes the note and the copy of a branch that has come back.
func (p *Process) DropNote(id ident.ID) {
	if db := p.table.DB; db.Get(p.KeyOf(partNote, id)) != nil {
		db.Delete(p.KeyOf(partNote, id))
		db.Delete(p.KeyOf(partCopy, id))
	}
}

// KeepMail keeps a letter until its agent comes.
func (p *Process) KeepMail(l *letter.Letter) {
	p.Count++
	p.Change()
	kv.Write(p.table.DB, p.KeyOf(partMail, l.Branch)+kv.Number(p.Count), l)
}

// TakeMail returns the letters that have waited for a branch, and forgets them.
func (p *Process) TakeMail(id ident.ID) (mail []letter.Letter) {
	db := p.table.DB
	for _, key := range db.AllKeys(p.KeyOf(partMail, id)) {
		if l := kv.Read[letter.Letter](db, key); l != nil {
			mail = append(mail, *l)
		}
		db.Delete(key)
	}
	return mail
}

// DropWhereabouts forgets all that is known of where the agents are, for a new epoch
// in which others run. Janitors belong to no epoch, so their rows stay.
func (p *Process) DropWhereabouts() {
	db := p.table.DB
	for _, kind := range []Part{partMail, partNote, partCopy, partRow} {
		for _, key := range db.AllKeys(p.Key(kind)) {
			if kind != partRow || !kv.Read[status.Row](db, key).IsJanitor() {
				db.Delete(key)
			}
		}
	}
}
