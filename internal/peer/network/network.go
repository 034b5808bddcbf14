package network

import (
	"cmp"
	"math/rand/v2"
	"slices"
	"time"

	"github.com/sojourn-engine/sojourn/internal/base/ident"
	"github.com/sojourn-engine/sojourn/internal/base/kv"
	"github.com/sojourn-engine/sojourn/internal/base/steady"
	"github.com/sojourn-engine/sojourn/internal/peer/courier"
	"github.com/sojourn-engine/sojourn/internal/peer/directory"
	"github.com/sojourn-engine/sojourn/internal/peer/link"
)

// A Client is the layer above. The network calls it in the middle of a frame, since
// a letter must be acted on in the same transaction that counts it as taken.
type Client interface {
	link.Contents
	// Deliver acts on a message. If it lacks an attachment that a letter needs, it
	// does nothing and returns the hash.
	Deliver(Message) (lacks *link.Hash)
	// Changed says that a peer has come, gone, changed its card or been removed.
	Changed(peer ident.Peer, removed bool)
	// Restored says that a peer has shown this one's store to be a backup or a copy.
	// The letters were in the outbox for it, and may have been delivered.
	Restored(witness ident.Peer, letters [][]byte)
}

// A Message is a letter or a postcard that has come.
type Message struct {
	From        ident.Peer
	Body        []byte
	Postcard    bool
	Attachments [][]byte
	Skew        steady.Time // turns the sender's times into this peer's
}

// Config is what a network is made from.
type Config struct {
	DB        *kv.DB
	Clock     *steady.Clock
	Random    *rand.Rand
	Run       uint32 // see [link.Host]
	Directory directory.Config
	Retention time.Duration
	Client    Client
	Log       func(about ident.Peer, message string)
}

// A Network is one peer's links, directory and bag of parcels.
type Network struct {
	config    Config
	host      link.Host
	directory *directory.Directory
	bag       *courier.Bag

	remotes map[ident.Peer]*remote
	inOrder []*remote // by peer, so that a batch does not depend on a map's order
	out     Output
}

// A remote is another peer, with the state of each protocol towards it.
type remote struct {
	link     *link.Link
	exchange courier.Exchange
	gossip   directory.Gossip // for the next frame
	agreed   bool             // both directories were the same when last compared

	id      string      // by which the driver knows it; empty until it has connected
	ignored string      // why its last frame was, if it was
	trustAt steady.Time // when steps may be bound through it, if it is a courier that has just come
}

// unsettled reports whether the directory or the couriers wait for an answer.
func (r *remote) unsettled() bool { return !r.agreed || r.exchange.Open() }

// Open returns the network that is stored, with all its links down. Call
// [Network.Publish] once the client is ready.
func Open(config Config) *Network {
	n := &Network{config: config, remotes: map[ident.Peer]*remote{}}
	n.host = link.Host{DB: config.DB, Clock: config.Clock, Random: config.Random, Run: config.Run, Contents: config.Client}
	n.directory = directory.Open(config.DB, config.Clock, config.Directory)
	n.bag = courier.Open(courier.Config{
		DB: config.DB, Clock: config.Clock, Keys: config.Directory.Keys, Directory: n.directory, Retention: config.Retention,
	})
	for _, l := range link.Load(&n.host) {
		n.add(l)
	}
	return n
}

func (n *Network) add(l *link.Link) *remote {
	r := &remote{link: l, exchange: n.bag.Exchange(l.Peer())}
	at, _ := slices.BinarySearchFunc(n.inOrder, l.Peer(), func(r *remote, p ident.Peer) int { return cmp.Compare(r.link.Peer(), p) })
	n.remotes[l.Peer()], n.inOrder = r, slices.Insert(n.inOrder, at, r)
	return r
}

func (n *Network) remote(peer ident.Peer) *remote {
	if r := n.remotes[peer]; r != nil {
		return r
	}
	return n.add(link.New(&n.host, peer))
}

// Correspondents returns, in order, the other peers that this one has a card of or a
// link to. A store from a backup can have the link and not yet the card.
func (n *Network) Correspondents() (peers []ident.Peer) {
	for _, peer := range n.directory.Peers() {
		if peer != n.Me() {
			n.remote(peer)
		}
	}
	for _, r := range n.inOrder {
		if peer := r.link.Peer(); peer != n.Me() {
			peers = append(peers, peer)
		}
	}
	return peers
}

// Link says that the connection to a member has come up or gone down.
func (n *Network) Link(id string, up bool) {
	n.connect(id, up)
	if !up {
		n.config.Client.Changed(ident.PeerOf(id), false)
	}
}

func (n *Network) connect(id string, up bool) {
	peer := ident.PeerOf(id)
	r := n.remote(peer)
	if r.link.Live() {
		n.meet(peer) // a courier has had it in reach until now
	}
	r.link.Connect(up && !n.directory.Removed(peer))
	r.id, r.ignored, r.agreed, r.gossip, r.exchange = id, "", false, directory.Gossip{}, n.bag.Exchange(peer)
}

// Post sends another peer a letter, which arrives once if the two ever meet.
func (n *Network) Post(to ident.Peer, body []byte) { n.remote(to).link.Post(body) }

// Postcard sends another peer a message at most once, and only if it is in reach.
func (n *Network) Postcard(to ident.Peer, body []byte) {
	if r := n.remotes[to]; r != nil {
		r.link.Postcard(body)
	}
}

// A Backlog says how far the letters for a peer have got, by their numbers.
type Backlog struct{ Posted, Acked uint64 }

// Len returns the number of letters that have not been acknowledged.
func (b Backlog) Len() int { return int(b.Posted - b.Acked) }

// Backlog returns that of a peer.
func (n *Network) Backlog(peer ident.Peer) Backlog {
	if r := n.remotes[peer]; r != nil {
		return Backlog{r.link.Posted, r.link.Acked.Number}
	}
	return Backlog{}
}

// Owed returns, in order, the peers that have yet to acknowledge a letter.
func (n *Network) Owed() (peers []ident.Peer) {
	for _, r := range n.inOrder {
		if r.link.Queued() > 0 {
			peers = append(peers, r.link.Peer())
		}
	}
	return peers
}

// Outbox returns the first of the letters that a peer has yet to acknowledge.
func (n *Network) Outbox(peer ident.Peer, limit int) [][]byte {
	return n.remote(peer).link.Outbox(limit)
}

// Seeks reports whether this peer has anything for a member to which it has no connection.
func (n *Network) Seeks() bool {
	return n.directory.Profile().Courier || slices.ContainsFunc(n.inOrder, func(r *remote) bool { return r.link.Queued() > 0 && !r.link.Up() })
}
