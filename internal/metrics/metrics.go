// Package metrics keeps the gateway's Prometheus metrics on a private registry.
// Every label comes from a fixed set, whatever clients send.
package metrics

import (
	"cmp"
	"net/http"
	"strconv"
	"sync"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/collectors"
	"github.com/prometheus/client_golang/prometheus/promhttp"
)

const namespace = "gateway"

// Registry holds the metrics of one server.
type Registry struct {
	registry *prometheus.Registry
	requests *prometheus.CounterVec
	latency  *prometheus.HistogramVec

	mu     sync.RWMutex
	series map[outcome]series // spares each request the hashing and spelling of labels
}

type outcome struct {
	protocol, method, code string
	status                 int // of HTTP, in place of code
}

type series struct {
	count   prometheus.Counter
	latency prometheus.Observer
}

// New returns a registry with the metrics of requests, the process and the Go runtime.
func New() *Registry {
	labels := []string{"protocol", "method", "code"}
	r := &Registry{
		registry: prometheus.NewRegistry(),
		series:   map[outcome]series{},
		requests: prometheus.NewCounterVec(prometheus.CounterOpts{
			Namespace: namespace, Name: "requests_total", Help: "Requests answered.",
		}, labels),
		latency: prometheus.NewHistogramVec(prometheus.HistogramOpts{
			Namespace: namespace, Name: "request_duration_seconds", Help: "Time to answer a request; for a stream, to start it.",
			Buckets: []float64{.0001, .00025, .0005, .001, .0025, .005, .01, .025, .1, .25, 1, 2.5, 10},
		}, labels),
	}
	r.registry.MustRegister(r.requests, r.latency,
		collectors.NewGoCollector(), collectors.NewProcessCollector(collectors.ProcessCollectorOpts{}))
	return r
}

// Handler serves the metrics.
func (r *Registry) Handler() http.Handler {
	return promhttp.HandlerFor(r.registry, promhttp.HandlerOpts{})
}

// Counter adds a count that only rises, and is read at each scrape.
func (r *Registry) Counter(name, help string, read func() uint64) {
	r.registry.MustRegister(prometheus.NewCounterFunc(
		prometheus.CounterOpts{Namespace: namespace, Name: name, Help: help},
		func() float64 { return float64(read()) }))
}

// Gauge adds a level that is read at each scrape.
func (r *Registry) Gauge(name, help string, read func() int) {
	r.registry.MustRegister(prometheus.NewGaugeFunc(
		prometheus.GaugeOpts{Namespace: namespace, Name: name, Help: help},
		func() float64 { return float64(read()) }))
}

// HTTP records an answered HTTP request.
func (r *Registry) HTTP(method string, status int, took time.Duration) {
	r.record(outcome{protocol: "http", method: knownMethod(method), status: status}, took)
}

// CoAP records an answered CoAP request. The code is the server's, such as "2.05".
func (r *Registry) CoAP(method, code string, took time.Duration) {
	r.record(outcome{protocol: "coap", method: knownMethod(method), code: code}, took)
}

// knownMethod returns a constant, which keeps no request's buffer alive.
func knownMethod(method string) string {
	for _, known := range [...]string{"GET", "FETCH", "PUT", "PATCH", "iPATCH", "POST", "DELETE", "HEAD", "OPTIONS"} {
		if method == known {
			return known
		}
	}
	return "other"
}

func (r *Registry) record(o outcome, took time.Duration) {
	r.mu.RLock()
	s, found := r.series[o]
	r.mu.RUnlock()
	if !found {
		code := cmp.Or(o.code, strconv.Itoa(o.status))
		s = series{r.requests.WithLabelValues(o.protocol, o.method, code), r.latency.WithLabelValues(o.protocol, o.method, code)}
		r.mu.Lock()
		r.series[o] = s
		r.mu.Unlock()
	}
	s.count.Inc()
	s.latency.Observe(took.Seconds())
}
