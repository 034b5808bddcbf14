package sensor

import (
	"context"
	"errors"
	"fmt"
	"log"
	"net"
	"net/http"
	"net/url"
	"strings"
	"sync/atomic"
	"time"

	"github.com/hashicorp/go-hclog"

	"github.com/sojourn-engine/sojourn/internal/printable"
)

const (
	// headWait and idleWait free the connection of a client that has gone.
	// Nothing bounds how long a service takes, or a body.
	headWait = 30 * time.Second
	idleWait = 2 * time.Minute
	// shutdownWait lets a usual call end, and keeps a stop quick.
	shutdownWait = time.Second
	// warnEvery keeps a client from filling the log.
	warnEvery = time.Second
)

// Config describes a sensor.
type Config struct {
	Clock        string // tells its peer from all others
	Listen       string
	Service      *url.URL
	Choreography string
	Monitor      string // the peer that it reports to; empty for this one
	Reading
	BodyBytes int // the largest body that is read
	Callback  *Callback
	Log       hclog.Logger
}

// A Sensor is a running proxy.
type Sensor struct {
	Config
	spool     *Spool
	address   string
	server    *http.Server
	transport *http.Transport
	quiet     *log.Logger
	warned    atomic.Int64
}

// Start listens.
func Start(config Config, spool *Spool) (*Sensor, error) {
	listener, err := net.Listen("tcp", config.Listen)
	if err != nil {
		return nil, err
	}
	s := &Sensor{
		Config: config, spool: spool, address: listener.Addr().String(),
		transport: &http.Transport{DisableCompression: true, MaxIdleConnsPerHost: 64, IdleConnTimeout: idleWait, ExpectContinueTimeout: time.Second},
		quiet:     config.Log.StandardLogger(&hclog.StandardLoggerOptions{ForceLevel: hclog.Debug}),
	}
	s.server = &http.Server{Handler: http.HandlerFunc(s.serve), ReadHeaderTimeout: headWait, IdleTimeout: idleWait, ErrorLog: s.quiet}
	go func() {
		if err := s.server.Serve(listener); !errors.Is(err, http.ErrServerClosed) {
			config.Log.Error("the sensor has stopped", "cause", err)
		}
	}()
	config.Log.Info("the sensor is listening", "address", s.address)
	return s, nil
}

// Close stops the sensor. Calls that are still open after a second are cut off.
func (s *Sensor) Close() {
	ctx, cancel := context.WithTimeout(context.Background(), shutdownWait)
	defer cancel()
	if s.server.Shutdown(ctx) != nil {
		_ = s.server.Close()
	}
	s.transport.CloseIdleConnections()
}

func (s *Sensor) serve(w http.ResponseWriter, r *http.Request) {
	if token, isReply := strings.CutPrefix(r.URL.Path, replyPath); isReply && s.Callback != nil {
		s.serveReply(w, r, token)
	} else {
		s.serveCall(w, r)
	}
}

func (s *Sensor) warn(what string, cause error) {
	now, last := time.Now().UnixNano(), s.warned.Load()
	if now-last >= int64(warnEvery) && s.warned.CompareAndSwap(last, now) {
		s.Log.Warn(what, "cause", printable.Line(fmt.Sprintf("%.300v", cause)))
	}
}
