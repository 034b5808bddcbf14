package sensor

import (
	"cmp"
	"fmt"
	"log"
	"net/http"
	"net/url"
	"strings"
	"sync/atomic"
	"time"

	"github.com/hashicorp/go-hclog"

	"github.com/sojourn-engine/sojourn/internal/text/printable"
	"github.com/sojourn-engine/sojourn/node/internal/httpd"
)

const (
	// maxRequests bounds the calls under way. Nothing bounds how long a service takes, or a body.
	maxRequests = 4096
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
	Requests  int // how many may be under way; zero for maxRequests
	Callback  *Callback
	Log       hclog.Logger
}

// A Sensor is a running proxy.
type Sensor struct {
	Config
	spool     *Spool
	address   string
	server    *httpd.Server
	transport *http.Transport
	quiet     *log.Logger
	warned    atomic.Int64
}

// Start listens.
func Start(config Config, spool *Spool) (*Sensor, error) {
	server, err := httpd.Listen(httpd.Config{
		Name: "the sensor", Address: config.Listen, Requests: cmp.Or(config.Requests, maxRequests), Log: config.Log, ErrorLevel: hclog.Debug,
	})
	if err != nil {
		return nil, err
	}
	s := &Sensor{
		Config: config, spool: spool, address: server.Address(), server: server,
		transport: &http.Transport{DisableCompression: true, MaxIdleConnsPerHost: 64, IdleConnTimeout: httpd.IdleWait, ExpectContinueTimeout: time.Second},
		quiet:     config.Log.StandardLogger(&hclog.StandardLoggerOptions{ForceLevel: hclog.Debug}),
	}
	server.Serve(s.serve, turnAway)
	config.Log.Info("the sensor is listening", "address", s.address)
	return s, nil
}

// Close stops the sensor. Calls that are still open after a second are cut off.
func (s *Sensor) Close() {
	s.server.Close(shutdownWait)
	s.transport.CloseIdleConnections()
}

func (s *Sensor) serve(w http.ResponseWriter, r *http.Request) {
	if token, isReply := strings.CutPrefix(r.URL.Path, replyPath); isReply && s.Callback != nil {
		s.serveReply(w, r, token)
	} else {
		s.serveCall(w, r)
	}
}

// turnAway neither forwards nor records, so the records stay true to what the service has seen.
func turnAway(w http.ResponseWriter, _ *http.Request, why error) {
	w.Header().Set("Retry-After", "1")
	http.Error(w, why.Error(), http.StatusServiceUnavailable)
}

func (s *Sensor) warn(what string, cause error) {
	now, last := time.Now().UnixNano(), s.warned.Load()
	if now-last >= int64(warnEvery) && s.warned.CompareAndSwap(last, now) {
		s.Log.Warn(what, "cause", printable.Line(fmt.Sprintf("%.300v", cause)))
	}
}
