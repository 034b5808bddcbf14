package api

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"iter"
	"net"
	"net/http"
	"strconv"
	"sync/atomic"
	"time"

	"github.com/hashicorp/go-hclog"

	"github.com/sojourn-engine/sojourn/agent"
	"github.com/sojourn-engine/sojourn/internal/node/localapi"
	"github.com/sojourn-engine/sojourn/internal/peer/engine"
	"github.com/sojourn-engine/sojourn/internal/peer/status"
	"github.com/sojourn-engine/sojourn/internal/peer/tracecontext"
	"github.com/sojourn-engine/sojourn/internal/process/canonical"
	"github.com/sojourn-engine/sojourn/internal/process/graph"
	"github.com/sojourn-engine/sojourn/node/internal/httpd"
	"github.com/sojourn-engine/sojourn/process"
	"github.com/sojourn-engine/sojourn/recovery"
	"github.com/sojourn-engine/sojourn/recovery/coordinator"
)

const (
	// maxRequests is mostly for those that wait, and far above what one device asks.
	maxRequests = 8192
	// A client that takes longer than readWait to send a body is stuck.
	readWait = 30 * time.Second
	// shutdownWait is for the last answers to be written.
	shutdownWait = time.Second
	// maxHeaderBytes is far above a token and a URL.
	maxHeaderBytes = 32 << 10
)

var (
	// ErrClosed occurs when the peer has stopped or is stopping.
	ErrClosed = errors.New("the peer is stopping")
	// ErrUnreachable occurs when the peer that made an invitation does not answer.
	ErrUnreachable = errors.New("out of reach")
)

// A Peer is what the API serves. Package node documents the methods.
type Peer interface {
	Compile(definition []byte, pick string) (*graph.Graph, error)
	Start(ctx context.Context, g *graph.Graph, input map[string]any, key string, trace *tracecontext.Trace) (id string, err error)
	Status(ctx context.Context, id string) (agent.Status, error)
	Wait(ctx context.Context, id string) (agent.Status, error)
	ProcessPage(ctx context.Context, q status.Query) (localapi.Page[agent.Status], error)
	Follow(ctx context.Context) iter.Seq[localapi.Change]
	StateXML(ctx context.Context, id string) ([]byte, error)
	Cancel(ctx context.Context, id string) error
	Resolve(ctx context.Context, id string, how recovery.Resolution) error
	Undo(ctx context.Context, id string, cascade bool) ([]recovery.Dependant, error)
	Signal(ctx context.Context, id, name string, data map[string]any) error
	TaskPage(ctx context.Context, q status.Query) (localapi.Page[agent.Task], error)
	Answer(ctx context.Context, task string, values map[string]any) error
	GiveUp(ctx context.Context, task string) error
	TransactionPage(ctx context.Context, q status.Query) (localapi.Page[coordinator.Transaction], error)
	Transaction(ctx context.Context, id string) (coordinator.Transaction, error)
	ResolveTransaction(ctx context.Context, id string, how recovery.Resolution) error
	Login(ctx context.Context, user string) error
	Logout(ctx context.Context, user string) error
	SetContext(ctx context.Context, changes map[string]any) error
	Self(ctx context.Context) (agent.Peer, error)
	Peers(ctx context.Context) ([]agent.Peer, error)
	Invite(ctx context.Context, valid time.Duration) (string, error)
	Join(ctx context.Context, code string) error
	Remove(ctx context.Context, peer string) (string, error)
	Drain(ctx context.Context) ([]agent.Tie, error)
	CancelDrain() error
	Suspend() error
	Resume() error
	NetworkChanged()
	Reload() (needRestart []string, warnings process.Problems, _ error)
	Backup(ctx context.Context, w io.Writer) error
	Metrics(ctx context.Context) ([]byte, error)
	Unwritable(ctx context.Context) (cause, err error)
	DiagnoseSelf(ctx context.Context) ([]agent.Finding, error)
	DiagnosePeer(ctx context.Context, peer string) ([]agent.Finding, error)
	Inspect(ctx context.Context, read func(*engine.Engine) error) error
}

// Config describes a server.
type Config struct {
	Home    string
	Address string // empty for a free port
	Limits  process.Limits
	Log     hclog.Logger
}

// A Server is a running API.
type Server struct {
	peer    Peer
	config  Config
	address string
	token   string
	routes  *http.ServeMux
	http    *httpd.Server
	load    atomic.Int64 // what the submissions under way count for, in bytes
	streams atomic.Int32 // of events
	// largeBody is full while a request with a large body is under way.
	largeBody chan struct{}

	tickets, sessions passes

	withdraw func() // takes back what publish has written
}

// CheckAddress returns why the API cannot listen on an address, or nil.
func CheckAddress(address string) error {
	host, port, err := net.SplitHostPort(address)
	if err == nil {
		_, err = strconv.ParseUint(port, 10, 16)
	}
	if err != nil || !httpd.IsLoopback(host) {
		return fmt.Errorf("the api address %q must be a loopback address and a port, such as 127.0.0.1:4201", address)
	}
	return nil
}

// Serve starts the API and writes its address into the home folder, whose lock
// the caller holds.
func Serve(peer Peer, config Config) (*Server, error) {
	address := cmp.Or(config.Address, "127.0.0.1:0")
	if err := CheckAddress(address); err != nil {
		return nil, err
	}
	token, saved, err := loadToken(config)
	if err != nil {
		return nil, fmt.Errorf("the API token: %w", err)
	}
	listener, err := httpd.Listen(httpd.Config{
		Name: "the API", Address: address, Requests: maxRequests, Log: config.Log, MaxHeaderBytes: maxHeaderBytes, ErrorLevel: hclog.Warn,
	})
	if err != nil {
		return nil, fmt.Errorf("start the API: %w", err)
	}
	config.Limits = canonical.Limits(config.Limits)
	s := &Server{peer: peer, config: config, address: listener.Address(), token: token, http: listener, largeBody: make(chan struct{}, 1)}
	s.routes = newMux(s.table())
	if err := s.publish(saved); err != nil {
		listener.Close(0)
		return nil, fmt.Errorf("publish the API's address and token: %w", err)
	}
	listener.Serve(s.admit, s.admitUrgent)
	config.Log.Info("the API is listening", "address", s.address)
	return s, nil
}

// Close withdraws the address and stops the server.
func (s *Server) Close() {
	s.withdraw()
	s.http.Close(shutdownWait)
}
