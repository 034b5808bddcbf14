package node

import (
	"bytes"
	"context"
	"strings"
	"sync"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/common/expfmt"

	"github.com/sojourn-engine/sojourn/internal/peer/engine"
	"github.com/sojourn-engine/sojourn/internal/peer/network"
	"github.com/sojourn-engine/sojourn/internal/peer/provider"
)

// maxServiceLabels bounds the series of a program that keeps making up services.
// Later ones share the empty name, which no service has.
const maxServiceLabels = 256

var resultLabels = [...]string{
	provider.Unknown: "unknown", provider.Done: "done", provider.Refused: "refused", provider.Unsent: "unsent", provider.Failed: "unknown", provider.Conflict: "refused",
}

// metrics are one node's own, so that a program may hold many nodes.
type metrics struct {
	submitted, completed, compensated, faults, failedCommits prometheus.Counter
	checked, violations, unrecorded                          prometheus.Counter

	ended               *prometheus.CounterVec
	calls               *prometheus.HistogramVec
	commits, batchSizes prometheus.Histogram

	mu       sync.Mutex
	services map[string]bool // that have a label
}

func newMetrics() *metrics {
	counter := func(name, help string) prometheus.Counter {
		return prometheus.NewCounter(prometheus.CounterOpts{Name: name, Help: help})
	}
	m := &metrics{
		submitted:     counter("sojourn_processes_submitted_total", "Processes that were started at this peer."),
		faults:        counter("sojourn_faults_total", "Times that a branch at this peer has come to wait for a person to resolve it."),
		failedCommits: counter("sojourn_commit_failures_total", "Batches that the store could not write."),
		checked:       counter("sojourn_choreography_messages_total", "Messages that this peer's monitors have checked."),
		violations:    counter("sojourn_choreography_violations_total", "Violations that this peer's monitors have found."),
		unrecorded:    counter("sojourn_choreography_lost_total", "Messages that may have passed a sensor, and of which this peer's monitors have no record."),
		ended: prometheus.NewCounterVec(prometheus.CounterOpts{
			Name: "sojourn_processes_ended_total", Help: "Ends of processes that were started at this peer.",
		}, []string{"outcome"}),
		calls: prometheus.NewHistogramVec(prometheus.HistogramOpts{
			Name: "sojourn_service_call_duration_seconds", Help: "Calls of this peer's services.", Buckets: prometheus.ExponentialBuckets(0.001, 4, 10),
		}, []string{"service", "verb", "result"}),
		commits: prometheus.NewHistogram(prometheus.HistogramOpts{
			Name: "sojourn_commit_duration_seconds", Help: "Batches that were written, from their start until they were durable.", Buckets: prometheus.ExponentialBuckets(0.00025, 2, 14),
		}),
		batchSizes: prometheus.NewHistogram(prometheus.HistogramOpts{
			Name: "sojourn_commit_batch_events", Help: "Requests, frames and results that shared one write.", Buckets: prometheus.ExponentialBuckets(1, 2, 11),
		}),
		services: map[string]bool{},
	}
	m.completed, m.compensated = m.ended.WithLabelValues(string(Completed)), m.ended.WithLabelValues(string(Compensated))
	return m
}

// committed counts a batch that has been written.
func (m *metrics) committed(tally engine.Tally, events int, took time.Duration) {
	m.commits.Observe(took.Seconds())
	m.batchSizes.Observe(float64(events))
	m.submitted.Add(float64(tally.Submitted))
	m.completed.Add(float64(tally.Completed))
	m.compensated.Add(float64(tally.Compensated))
	m.faults.Add(float64(tally.Faults))
	m.checked.Add(float64(tally.Checked))
	m.violations.Add(float64(tally.Violations))
	m.unrecorded.Add(float64(tally.Lost))
}

func (m *metrics) called(call provider.Call, outcome provider.Outcome, took time.Duration) {
	m.calls.WithLabelValues(m.labelOf(call.Service), string(call.Verb), resultLabels[outcome]).Observe(took.Seconds())
}

func (m *metrics) labelOf(service string) string {
	m.mu.Lock()
	defer m.mu.Unlock()
	if !m.services[service] {
		if len(m.services) >= maxServiceLabels {
			return ""
		}
		m.services[service] = true
	}
	return service
}

// Metrics returns Prometheus's text format. Gauges are read now, so they cost
// nothing between scrapes, and a former member leaves no series behind.
func (n served) Metrics(ctx context.Context) ([]byte, error) {
	var agents, openCalls int
	var contacts []network.Contact
	err := n.read(ctx, func(c *engine.Engine) error {
		agents, openCalls, contacts = c.Agents(), n.driver.openCalls, c.Network().Contacts()
		return nil
	})
	if err != nil {
		return nil, err
	}
	registry, m := prometheus.NewRegistry(), n.metrics
	registry.MustRegister(m.submitted, m.ended, m.faults, m.calls, m.commits, m.batchSizes, m.failedCommits)
	gauge := func(name, help string, labels ...string) *prometheus.GaugeVec {
		g := prometheus.NewGaugeVec(prometheus.GaugeOpts{Name: name, Help: help}, labels)
		registry.MustRegister(g)
		return g
	}
	gauge("sojourn_agents", "Branches that this peer holds, running or waiting.").WithLabelValues().Set(float64(agents))
	gauge("sojourn_service_calls_open", "Calls that have yet to return.").WithLabelValues().Set(float64(openCalls))
	gauge("sojourn_store_bytes", "Bytes of the store that are in use.").WithLabelValues().Set(float64(n.db.Size()))
	if len(n.monitors) > 0 {
		registry.MustRegister(m.checked, m.violations, m.unrecorded)
	}
	if n.spool != nil {
		gauge("sojourn_sensor_spool_reports", "Reports of this peer's sensors that are not durable yet.").WithLabelValues().Set(float64(n.spool.Len()))
	}
	reach := gauge("sojourn_peer_in_reach", "Whether a member is in reach.", "peer", "id")
	outbox := gauge("sojourn_peer_outbox_messages", "Messages that a member has yet to acknowledge.", "peer", "id")
	for _, member := range contacts {
		if !member.Member {
			continue
		}
		// A member chooses its own name, and a label must be UTF-8.
		labels := []string{strings.ToValidUTF8(member.Name, "?"), strings.ToValidUTF8(member.ID, "?")}
		outbox.WithLabelValues(labels...).Set(float64(member.Queued))
		if inReach := reach.WithLabelValues(labels...); member.Connected {
			inReach.Set(1)
		}
	}
	families, err := registry.Gather()
	var text bytes.Buffer
	for _, family := range families {
		if err == nil {
			_, err = expfmt.MetricFamilyToText(&text, family)
		}
	}
	return text.Bytes(), err
}
