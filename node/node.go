package node

import (
	"errors"
	"fmt"
	"path/filepath"
	"sync"
	"sync/atomic"

	"github.com/hashicorp/go-hclog"

	"github.com/sojourn-engine/sojourn/node/internal/api"
	"github.com/sojourn-engine/sojourn/node/internal/p2p"
	"github.com/sojourn-engine/sojourn/node/internal/store"
)

// A Node is a running peer. It is safe for concurrent use.
type Node struct {
	config   Config // as it was opened
	identity *p2p.Identity
	db       *store.DB
	transport
	sensing
	monitoring
	api      *api.Server // nil if it is off
	partners *partners   // likewise

	driver   *driver
	inbox    chan event
	profile  atomic.Pointer[profile]
	compiled definitions
	settled  watchers // of processes that end or fault
	heard    watchers // of answers from other home peers
	feed     feed     // of changes, for [Node.Changes]

	metrics   *metrics
	backingUp sync.Mutex

	changing sync.Mutex // orders changes of profile and members; never taken by the driver
	handled  map[string]*offer
	added    []p2p.Member

	closeOnce sync.Once
	closing   chan struct{} // Close has been called
	halted    chan struct{} // the driver takes no more events
	whyHalted error         // what requests are told from then on
	done      chan struct{} // everything is released, and err is set
	err       error
}

// Open starts a peer, and resumes the processes in its store. It creates the
// home folder, the identity and the store if they are missing. If the store is
// gone or has lost writes, it logs a warning, which [Diagnose] gives too.
//
// A store of an earlier format is migrated once nothing else can fail, and the
// release that wrote it refuses it from then on.
func Open(config Config) (*Node, error) {
	if config.Log == nil {
		config.Log = hclog.NewNullLogger()
	}
	offered, err := newProfile(config)
	if err = errors.Join(config.check(), config.checkOutside(), err); err != nil {
		return nil, refusal{ErrInvalid, err}
	}
	logWarnings(config.Log, config.warnings)
	// The program may change its working folder later.
	if config.Home, err = filepath.Abs(config.Home); err != nil {
		return nil, err
	}
	n := &Node{
		config: config, inbox: make(chan event, maxBatch), handled: map[string]*offer{}, metrics: newMetrics(),
		closing: make(chan struct{}), halted: make(chan struct{}), done: make(chan struct{}),
	}
	if err := n.loadMonitors(); err != nil {
		return nil, err
	}
	n.profile.Store(offered)
	n.driver = newDriver(n)
	if err := n.start(); err != nil {
		n.release(err)
		return nil, err
	}
	go func() { n.release(n.driver.run()) }()
	return n, nil
}

// start takes the store's lock before it binds a port or replaces a file, so a
// second peer on one home changes nothing.
//
// It migrates the store last, so that a start that fails leaves the way back to
// the earlier release open. Requests and frames wait for the driver meanwhile.
func (n *Node) start() (err error) {
	config := n.config
	if err := n.openHome(); err != nil {
		return err
	}
	if err := n.servePartners(); err != nil {
		return err
	}
	if err := n.startWatching(); err != nil {
		return err
	}
	if err = n.connect(); err == nil && config.API != NoAPI {
		n.api, err = api.Serve(served{n}, api.Config{Home: config.Home, Address: config.API, Limits: config.Limits.Limits, Log: config.Log})
	}
	if err != nil {
		return err
	}
	return n.migrateStore()
}

// Close stops the peer. Open calls get two seconds to finish; the others are
// cancelled, and repeated with the same keys at the next start. If the peer had
// stopped by itself, Close returns why.
func (n *Node) Close() error {
	n.closeOnce.Do(func() {
		n.stopWatching()
		close(n.closing)
	})
	<-n.done
	return n.err
}

// Done is closed once the peer has stopped: by Close, or by itself on finding
// its store damaged or on failing to open that again.
func (n *Node) Done() <-chan struct{} { return n.done }

// release lets go of the store last, since its lock stands for the whole home.
func (n *Node) release(cause error) {
	if n.whyHalted = ErrClosed; cause != nil {
		n.whyHalted = fmt.Errorf("%w: %w", ErrClosed, cause)
	}
	close(n.halted)
	n.stopWatching()
	n.driver.abortCalls()
	n.partners.close()
	if n.api != nil {
		n.api.Close()
	}
	cause = errors.Join(cause, n.disconnect())
	if n.db != nil {
		cause = errors.Join(cause, n.db.Close())
	}
	n.err = cause
	close(n.done)
}

// keys sign for this peer and verify for any.
type keys struct{ *p2p.Identity }

func (keys) Verify(peer string, data, signature []byte) bool {
	return p2p.Verify(peer, data, signature)
}

func (keys) Seal(key, data []byte) []byte { return p2p.Seal(key, data) }
