package server

import (
	"context"
	"crypto/tls"
	"net"
	"net/http"

	"github.com/yanggate/yanggate/internal/httpguard"
	"github.com/yanggate/yanggate/internal/logging"
)

func (s *Server) serveHTTP(socket *net.TCPListener) (url string) {
	if socket == nil {
		return ""
	}
	secure := s.endpoints.http.secure
	listener := &httpguard.Listener{
		Listener: socket, Most: s.limits.Connections, PerAddress: s.limits.ConnectionsPerAddress, Plain: !secure,
	}
	s.exposeHTTPMetrics(listener)
	server := &http.Server{
		Handler:           http.HandlerFunc(s.handleHTTP),
		ReadHeaderTimeout: s.limits.SlowClient, // bounds the TLS handshake too
		IdleTimeout:       s.limits.Idle,
		MaxHeaderBytes:    64 << 10,
		HTTP2:             &http.HTTP2Config{WriteByteTimeout: s.limits.SlowClient},
		TLSConfig:         &tls.Config{GetConfigForClient: s.tlsConfig},
		ErrorLog:          logging.Standard(s.sparing, "http"),

		DisableGeneralOptionsHandler: true, // it would answer "OPTIONS *" before any check
	}
	s.life.drains = append(s.life.drains, func(ctx context.Context) error {
		defer server.Close()
		s.restconf.EndStreams()
		s.devices.EndStreams()
		return server.Shutdown(ctx)
	})
	url = s.endpoints.http.url(socket.Addr())
	s.life.serve(url, func() error {
		if secure {
			return server.ServeTLS(listener, "", "")
		}
		return server.Serve(listener)
	})
	return url
}

// tlsConfig is asked at each handshake, so a reload applies to the next one.
func (s *Server) tlsConfig(*tls.ClientHelloInfo) (*tls.Config, error) {
	a := s.access.Load()
	config := &tls.Config{Certificates: []tls.Certificate{*a.certificate}, NextProtos: []string{"h2", "http/1.1"}}
	if a.clientCA != nil {
		config.ClientAuth, config.ClientCAs = tls.VerifyClientCertIfGiven, a.clientCA
	}
	return config, nil
}

// handleHTTP is the one way in. Only the probes, which say nothing but whether
// the server is up, come before the checks.
func (s *Server) handleHTTP(raw http.ResponseWriter, r *http.Request) {
	a := s.access.Load()
	var user *login
	if a.users != nil || r.ContentLength != 0 { // else nothing changes r, and it needs no copy
		user = &login{Context: r.Context()}
		r = r.WithContext(user)
	}
	w := httpguard.NewExchange(raw, r, s.limits.SlowClient)
	defer func() {
		status, took := w.Outcome()
		s.metrics.HTTP(r.Method, status, took)
	}()
	w.Header().Set("X-Content-Type-Options", "nosniff")
	if r.URL.Path == "/healthz" || r.URL.Path == "/readyz" {
		s.serveProbe(w, r)
		return
	}
	answered, err := a.sites.Check(w, r)
	switch {
	case err != nil:
		s.restconf.WriteError(w, r, http.StatusForbidden, err.Error())
	case answered:
	case a.users == nil || s.logIn(w, r, a, user):
		s.routes.match(r.URL.Path).ServeHTTP(w, r)
	}
}
