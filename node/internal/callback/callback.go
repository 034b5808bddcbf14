package callback

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"net/netip"
	"strconv"
	"strings"
	"sync"
	"time"

	"github.com/sojourn-engine/sojourn/internal/partners/coordinator/rules"
	"github.com/sojourn-engine/sojourn/recovery/coordinator"
)

const (
	// Each allowed host has its own workers, so one that hangs delays no other.
	// A worker waits for its answer to be durable, so their number is also how
	// many answers share a sync.
	maxWorkers = 128
	// maxQueue holds the questions of two transactions of the largest size.
	maxQueue  = 2 * rules.MaxParticipants
	timeout   = 10 * time.Second
	maxAnswer = 64 << 10
)

// A Caller calls back the hosts that it was given, and no others.
type Caller struct {
	answered func(context.Context, rules.Callback, coordinator.Report) error
	failed   func(host string, c rules.Callback, err error)
	client   *http.Client
	ctx      context.Context
	stop     context.CancelFunc
	workers  sync.WaitGroup

	mu    sync.Mutex
	lanes map[string]*lane // by allowed host; the map never changes
	open  map[question]bool
}

type question struct{ context, message string }

type lane struct {
	queue   []rules.Callback
	workers int
	failing bool
}

// CheckHost returns why an entry cannot be in the list of hosts, or nil.
func CheckHost(entry string) error {
	host, port, err := net.SplitHostPort(entry)
	if err != nil {
		host, port = entry, "1"
	}
	number, _ := strconv.ParseUint(port, 10, 16)
	_, notIP := netip.ParseAddr(host)
	if port != strconv.FormatUint(number, 10) || host == "" || notIP != nil && strings.Trim(strings.ToLower(host), "abcdefghijklmnopqrstuvwxyz0123456789-._") != "" {
		return fmt.Errorf("%q is neither a host nor a host and a port, such as shop.example or 10.0.0.7:8080", entry)
	}
	return nil
}

// New returns a caller that hands each answer to answered. Failed hears of the
// first error of a host since its last success.
func New(hosts []string, answered func(context.Context, rules.Callback, coordinator.Report) error, failed func(string, rules.Callback, error)) *Caller {
	c := &Caller{answered: answered, failed: failed, lanes: map[string]*lane{}, open: map[question]bool{}, client: &http.Client{
		// A proxy or a redirect would lead past the list of hosts.
		Transport:     &http.Transport{MaxIdleConns: 4 * maxWorkers, MaxIdleConnsPerHost: maxWorkers, IdleConnTimeout: time.Minute, MaxResponseHeaderBytes: maxAnswer},
		CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse },
		Timeout:       timeout,
	}}
	c.ctx, c.stop = context.WithCancel(context.Background())
	for _, host := range hosts {
		c.lanes[strings.ToLower(host)] = &lane{}
	}
	return c
}

// Check returns why a URL would not be called, or nil.
func (c *Caller) Check(callback string) error {
	_, err := c.hostOf(callback)
	return err
}

func (c *Caller) hostOf(callback string) (string, error) {
	entries, err := entriesFor(callback)
	if err != nil {
		return "", err
	}
	for _, entry := range entries {
		if c.lanes[entry] != nil {
			return entry, nil
		}
	}
	return "", fmt.Errorf("this coordinator may not call %.100q: it is not among the callbacks in its configuration", entries[0])
}

// Ask never blocks. It drops a question that is under way or finds no room.
func (c *Caller) Ask(call rules.Callback) {
	host, err := c.hostOf(call.URL)
	if err != nil {
		c.failed("", call, err) // it registered under another configuration
		return
	}
	c.mu.Lock()
	defer c.mu.Unlock()
	l := c.lanes[host]
	if c.open[questionOf(call)] || len(l.queue) >= maxQueue {
		return
	}
	c.open[questionOf(call)], l.queue = true, append(l.queue, call)
	if l.workers < maxWorkers {
		l.workers++
		c.workers.Go(func() { c.work(host, l) })
	}
}

func questionOf(call rules.Callback) question {
	return question{call.Standing.Context, call.Standing.Message}
}

func (c *Caller) work(host string, l *lane) {
	c.mu.Lock()
	defer c.mu.Unlock()
	for len(l.queue) > 0 && c.ctx.Err() == nil {
		call := l.queue[0]
		l.queue = l.queue[1:]
		c.mu.Unlock()
		err := c.call(call)
		c.mu.Lock()
		delete(c.open, questionOf(call))
		if err != nil && !l.failing && c.ctx.Err() == nil {
			c.failed(host, call, err)
		}
		l.failing = err != nil
	}
	l.queue, l.workers = nil, l.workers-1
}

func (c *Caller) call(call rules.Callback) error {
	body, _ := json.Marshal(call.Standing) // strings
	request, err := http.NewRequestWithContext(c.ctx, http.MethodPost, call.URL, bytes.NewReader(body))
	if err != nil {
		return err
	}
	request.Header.Set("Content-Type", "application/json")
	request.Header.Set("Authorization", "Bearer "+call.Key)
	response, err := c.client.Do(request)
	if err != nil {
		return errors.Unwrap(err) // without the URL, which may hold a secret
	}
	defer response.Body.Close()
	data, err := io.ReadAll(io.LimitReader(response.Body, maxAnswer))
	var answer coordinator.Report
	switch {
	case err != nil:
		return err
	case response.StatusCode/100 != 2:
		return fmt.Errorf("it answered with the status %d", response.StatusCode)
	case response.StatusCode != http.StatusOK || len(data) == 0:
		return nil // it will report by itself
	case json.Unmarshal(data, &answer) != nil:
		return errors.New("its answer is not a JSON object with a message")
	}
	return c.answered(c.ctx, call, answer)
}

// Close ends the open calls. Nothing may be asked meanwhile.
func (c *Caller) Close() {
	c.stop()
	c.workers.Wait()
	c.client.CloseIdleConnections()
}
