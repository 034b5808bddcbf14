package httpd

import (
	"context"
	"errors"
	"fmt"
	"net"
	"net/http"
	"net/netip"
	"strings"
	"sync/atomic"
	"time"

	"github.com/hashicorp/go-hclog"
)

const (
	// headWait and IdleWait free the connection of a client that has gone.
	headWait = 30 * time.Second
	IdleWait = 2 * time.Minute
	// spareConnections are for telling clients that there is no room.
	spareConnections = 256
	// warnEvery keeps a crowd from filling the log.
	warnEvery = time.Minute
)

// Config describes a server.
type Config struct {
	Name     string // such as "the sensor"
	Address  string
	Requests int // how many it serves at once
	Log      hclog.Logger

	// These are as in [http.Server].
	WriteTimeout   time.Duration
	MaxHeaderBytes int
	ErrorLevel     hclog.Level // at which its ErrorLog writes
}

// A Server listens, and once it is told to, serves.
type Server struct {
	config   Config
	listener *listener
	http     http.Server
	requests atomic.Int64
	warned   atomic.Int64
}

// Listen takes the address. Connections wait until [Server.Serve].
func Listen(config Config) (*Server, error) {
	address := config.Address
	// A resolver is not trusted to say where localhost is.
	if host, port, _ := net.SplitHostPort(address); strings.EqualFold(host, "localhost") {
		address = net.JoinHostPort("127.0.0.1", port)
	}
	inner, err := net.Listen("tcp", address)
	if err != nil {
		return nil, err
	}
	// At worst, as many connections idle as are in use.
	s := &Server{config: config, listener: bound(inner.(*net.TCPListener), 2*config.Requests+spareConnections)}
	s.http = http.Server{
		ReadHeaderTimeout: headWait, IdleTimeout: IdleWait, WriteTimeout: config.WriteTimeout, MaxHeaderBytes: config.MaxHeaderBytes,
		ErrorLog: config.Log.StandardLogger(&hclog.StandardLoggerOptions{ForceLevel: config.ErrorLevel}),
	}
	return s, nil
}

// IsLoopback reports whether a server on a host can be reached from this device alone.
func IsLoopback(host string) bool {
	ip, err := netip.ParseAddr(host)
	return strings.EqualFold(host, "localhost") || err == nil && ip.IsLoopback()
}

// Address returns the host and the port that it has taken.
func (s *Server) Address() string { return s.listener.Addr().String() }

// Serve starts to pass requests to serve, and those past the limit to crowded.
func (s *Server) Serve(serve http.HandlerFunc, crowded func(w http.ResponseWriter, r *http.Request, why error)) {
	most := s.config.Requests
	why := fmt.Errorf("%s is at its limit of %d requests at once", s.config.Name, most)
	s.http.Handler = http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if s.listener.open() > most && r.Header.Get("Upgrade") == "" {
			w.Header().Set("Connection", "close")
		}
		defer s.requests.Add(-1)
		if s.requests.Add(1) <= int64(most) {
			serve(w, r)
			return
		}
		if now, last := time.Now().UnixNano(), s.warned.Load(); now-last >= int64(warnEvery) && s.warned.CompareAndSwap(last, now) {
			s.config.Log.Warn("requests are refused", "cause", why)
		}
		// A refusal does not wait long for a body that it has no use for.
		_ = http.NewResponseController(w).SetReadDeadline(time.Now().Add(headWait))
		crowded(w, r, why)
	})
	go func() {
		if err := s.http.Serve(s.listener); !errors.Is(err, http.ErrServerClosed) {
			s.config.Log.Error(s.config.Name+" has stopped", "cause", err)
		}
	}()
}

// Close cuts the connections that are still in use after grace.
func (s *Server) Close(grace time.Duration) {
	ctx, cancel := context.WithTimeout(context.Background(), grace)
	defer cancel()
	if s.http.Shutdown(ctx) != nil {
		_ = s.http.Close()
	}
	_ = s.listener.Close() // it may never have been served
}
