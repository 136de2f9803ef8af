package server

import "github.com/yanggate/yanggate/internal/httpguard"

func (s *Server) exposeStoreMetrics() {
	m, stats := s.metrics, s.store.Stats
	m.Counter("commits_total", "Transactions that changed the configuration.", func() uint64 { return stats().Commits })
	m.Counter("reports_total", "Accepted reports of state.", func() uint64 { return stats().Reports })
	m.Counter("notifications_total", "Accepted notifications.", func() uint64 { return stats().Notifications })
	m.Counter("refusals_total", "Commits, reports and notifications that the datastore refused.", func() uint64 { return stats().Refusals })
	m.Gauge("subscribers", "Open event streams, subscriptions and observations.", func() int { return stats().Subscribers })
}

func (s *Server) exposeStorageMetrics(storage *countedStorage) {
	m := s.metrics
	m.Counter("storage_writes_total", "Writes to the disk or etcd, each of one or more commits.", storage.writes.Load)
	m.Counter("storage_write_microseconds_total", "The time that those writes took.", storage.microseconds.Load)
	m.Counter("storage_conflicts_total", "Writes repeated because another replica was first.", storage.conflicts.Load)
	m.Counter("storage_failures_total", "Writes that failed.", storage.failures.Load)
}

func (s *Server) exposeCoAPMetrics() {
	m, stats := s.metrics, s.coap.Stats
	m.Gauge("coap_peers", "UDP addresses, DTLS sessions and TCP connections.", func() int { return stats().Peers })
	m.Gauge("coap_observers", "Observations.", func() int { return stats().Observers })
	m.Gauge("coap_transfer_bytes", "Bytes held for block-wise transfers.", func() int { return stats().TransferBytes })
	m.Counter("coap_retransmissions_total", "Messages sent again.", func() uint64 { return stats().Retransmissions })
	m.Counter("coap_duplicates_total", "Messages received again.", func() uint64 { return stats().Duplicates })
	m.Counter("coap_malformed_total", "Messages that were not CoAP.", func() uint64 { return stats().Malformed })
	m.Counter("coap_refused_total", "Requests, peers and handshakes past a limit.", func() uint64 { return stats().Refused })
	m.Counter("coap_echo_challenges_total", "Addresses asked to prove themselves.", func() uint64 { return stats().Challenges })
	m.Counter("coap_failed_handshakes_total", "DTLS and TLS handshakes that failed.", func() uint64 { return stats().FailedHandshakes })
}

func (s *Server) exposeDeviceMetrics() {
	m, stats := s.metrics, s.devices.Stats
	m.Gauge("devices", "Configured remote devices.", func() int { return stats().Devices })
	m.Gauge("device_queued_requests", "Requests that wait for a device.", func() int { return stats().Queued })
	m.Counter("device_requests_total", "Requests sent to devices.", func() uint64 { return stats().Requests })
	m.Counter("device_merged_reads_total", "Reads that shared another's request.", func() uint64 { return stats().Merged })
	m.Counter("device_timeouts_total", "Requests that a device did not answer.", func() uint64 { return stats().Timeouts })
	m.Counter("device_failures_total", "Refused connections and garbled replies.", func() uint64 { return stats().Failures })
	m.Counter("device_rejected_total", "Requests that found a device's queue full.", func() uint64 { return stats().Rejected })
}

func (s *Server) exposeHTTPMetrics(listener *httpguard.Listener) {
	s.metrics.Gauge("http_connections", "Open connections.", listener.Open)
	s.metrics.Counter("http_refused_connections_total", "Connections past a limit.", listener.Refused)
}
