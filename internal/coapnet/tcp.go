package coapnet

import (
	"context"
	"crypto/tls"
	"errors"
	"net"

	"github.com/plgd-dev/go-coap/v3/message/codes"
	"go.uber.org/zap"
)

// alpn identifies CoAP in a TLS handshake (RFC 8323, Section 8.2).
const alpn = "coap"

// ServeTCP serves coap+tcp:// on listener until [Server.Shutdown], and closes it.
func (s *Server) ServeTCP(listener net.Listener) error {
	return s.accept(listener, func(conn net.Conn) { s.serveStream(conn, TCP, identity{}) })
}

// ServeTLS serves coaps+tcp:// on a plain TCP listener until [Server.Shutdown],
// and closes it.
func (s *Server) ServeTLS(listener net.Listener, credentials Credentials) error {
	if credentials.Certificate == nil || credentials.PSK != nil && credentials.ClientCAs == nil {
		listener.Close()
		return errors.New("coap: TLS needs a server certificate, and client authorities to authenticate users; pre-shared keys work only with DTLS")
	}
	return s.accept(listener, func(conn net.Conn) {
		h := s.beginHandshake()
		if h == nil {
			conn.Close()
			return
		}
		secured, id, err := credentials.acceptTLS(h.ctx, conn, func() { h.answered.Store(true) })
		if s.endHandshake(h, conn.RemoteAddr(), err); err != nil {
			conn.Close()
			return
		}
		s.serveStream(secured, TLS, id)
	})
}

func (c Credentials) acceptTLS(ctx context.Context, conn net.Conn, onHello func()) (*tls.Conn, identity, error) {
	secured := tls.Server(conn, &tls.Config{GetConfigForClient: func(*tls.ClientHelloInfo) (*tls.Config, error) {
		onHello()
		certificate := c.Certificate()
		if certificate == nil {
			return nil, errNoCertificate
		}
		config := &tls.Config{
			MinVersion: tls.VersionTLS12, NextProtos: []string{alpn}, Certificates: []tls.Certificate{*certificate},
			SessionTicketsDisabled: true, // a ticket would outlive a reload of the credentials
		}
		if c.ClientCAs != nil {
			config.ClientAuth, config.ClientCAs = tls.RequireAndVerifyClientCert, c.authorities()
		}
		return config, nil
	}})
	if err := secured.HandshakeContext(ctx); err != nil || c.ClientCAs == nil {
		return secured, identity{}, err
	}
	id, err := c.identify(secured.ConnectionState().PeerCertificates)
	return secured, id, err
}

func (s *Server) accept(listener net.Listener, serve func(net.Conn)) error {
	return s.serve(listener, func() error {
		for {
			conn, err := listener.Accept()
			if err == nil {
				go serve(conn)
			} else if s.fatal(err) {
				return err
			}
		}
	})
}

func (s *Server) serveStream(conn net.Conn, transport Transport, id identity) {
	frames := newFrameReader(conn, maxRequestFrame, s.timing.Stream)
	p := s.admitConn(conn, transport, id)
	if p == nil {
		_ = writeFrame(conn, signal(codes.Abort, []byte("the server takes no more connections")), s.timing.Stream)
		conn.Close()
		return
	}
	defer s.drop(p)
	err := frames.greet()
	for err == nil {
		var m packet
		if m, err = frames.next(); err != nil {
			break
		}
		s.mu.Lock()
		s.touchLocked(p)
		p.maxMessage = frames.maxMessage
		s.mu.Unlock()
		if isRequest(m.code) {
			s.dispatch(&job{peer: p, packet: m})
		}
	}
	if errors.Is(err, errProtocol) {
		s.count(&s.stats.Malformed)
	}
	s.log.Debug("CoAP connection ended", zap.Stringer("peer", conn.RemoteAddr()), zap.Error(err))
}
