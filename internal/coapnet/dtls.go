package coapnet

import (
	"bytes"
	"context"
	"crypto/x509"
	"errors"
	"fmt"
	"io"
	"net"
	"slices"

	"github.com/pion/dtls/v3"
	"github.com/pion/logging"
	"github.com/plgd-dev/go-coap/v3/message"
)

// pskSuites and certificateSuites are all AEAD, and include the two that
// RFC 7252, Section 9.1.3 makes mandatory.
func pskSuites() []dtls.CipherSuiteID {
	return []dtls.CipherSuiteID{
		dtls.TLS_PSK_WITH_AES_128_CCM_8, dtls.TLS_PSK_WITH_AES_128_CCM,
		dtls.TLS_PSK_WITH_AES_256_CCM_8, dtls.TLS_PSK_WITH_AES_128_GCM_SHA256,
	}
}

func certificateSuites() []dtls.CipherSuiteID {
	return []dtls.CipherSuiteID{
		dtls.TLS_ECDHE_ECDSA_WITH_AES_128_GCM_SHA256, dtls.TLS_ECDHE_ECDSA_WITH_AES_256_GCM_SHA384,
		dtls.TLS_ECDHE_ECDSA_WITH_AES_128_CCM_8, dtls.TLS_ECDHE_ECDSA_WITH_AES_128_CCM,
		dtls.TLS_ECDHE_RSA_WITH_AES_128_GCM_SHA256, dtls.TLS_ECDHE_RSA_WITH_AES_256_GCM_SHA384,
	}
}

// quiet keeps pion from writing to the standard streams.
func quiet() dtls.Option {
	return dtls.WithLoggerFactory(&logging.DefaultLoggerFactory{Writer: io.Discard, DefaultLogLevel: logging.LogLevelDisabled})
}

// ServeDTLS serves coaps:// on socket until [Server.Shutdown], and closes it.
func (s *Server) ServeDTLS(socket *net.UDPConn, credentials Credentials) error {
	if credentials.Certificate == nil && (credentials.PSK == nil || credentials.ClientCAs != nil) {
		socket.Close()
		return errors.New("coap: DTLS needs pre-shared keys or a server certificate, and client authorities need the certificate")
	}
	sessions := newSessionRouter(s, credentials)
	return s.serve(socket, func() error { return s.readDatagrams(socket, sessions.receive) })
}

// acceptDTLS runs the server's side of a handshake.
func (s *Server) acceptDTLS(ctx context.Context, link *dtlsLink, c Credentials) (*dtls.Conn, identity, error) {
	options := []dtls.ServerOption{
		quiet(), dtls.WithFlightInterval(s.timing.AckTimeout / 2),
		dtls.WithConnectionIDGenerator(func() []byte { return link.id[:] }),
	}
	var suites []dtls.CipherSuiteID
	if c.PSK != nil {
		suites = pskSuites()
		options = append(options, dtls.WithPSK(func(identity []byte) ([]byte, error) {
			if key, ok := c.PSK(string(identity)); ok && len(key) > 0 && len(identity) > 0 {
				return key, nil
			}
			return nil, fmt.Errorf("the PSK identity %.64q is unknown", identity)
		}))
	}
	// With keys but no authorities, a certificate suite would let anybody in.
	if c.Certificate != nil && (c.PSK == nil || c.ClientCAs != nil) {
		if certificate := c.Certificate(); certificate != nil {
			suites = append(suites, certificateSuites()...)
			options = append(options, dtls.WithCertificates(*certificate))
		}
	}
	if c.ClientCAs != nil {
		options = append(options, dtls.WithClientAuth(dtls.RequireAndVerifyClientCert), dtls.WithClientCAs(c.authorities()))
	}
	if suites == nil {
		return nil, identity{}, errNoCertificate
	}
	conn, err := dtls.ServerWithOptions(link, link.origin(), append(options, dtls.WithCipherSuites(suites...))...)
	if err != nil {
		return nil, identity{}, err
	}
	var id identity
	if err = conn.HandshakeContext(ctx); err == nil {
		id, err = c.identifyDTLS(conn)
	}
	if err != nil {
		conn.Close()
		return nil, identity{}, err
	}
	return conn, id, nil
}

// identifyDTLS trusts only the kind of identity that the cipher suite has proved.
func (c Credentials) identifyDTLS(conn *dtls.Conn) (identity, error) {
	state, _ := conn.ConnectionState() // the zero state proves nothing
	switch {
	case slices.Contains(pskSuites(), state.CipherSuiteID):
		return identity{user: string(state.IdentityHint)}, nil
	case c.PSK == nil && c.ClientCAs == nil:
		return identity{}, nil
	}
	chain, err := x509.ParseCertificates(bytes.Join(state.PeerCertificates, nil))
	if err != nil {
		return identity{}, err
	}
	return c.identify(chain)
}

func (s *Server) serveSession(conn *dtls.Conn, id identity) {
	p := s.admitConn(conn, DTLS, id)
	if p == nil {
		conn.Close()
		return
	}
	defer s.drop(p)
	buffer, scratch := make([]byte, maxDatagram), make(message.Options, 0, maxOptions)
	for {
		n, err := conn.Read(buffer)
		if err != nil {
			return
		}
		m, reply, ok := s.screen(bytes.Clone(buffer[:n]), scratch)
		if ok {
			s.receiveDatagram(p, &m, n)
			continue
		}
		s.mu.Lock()
		s.touchLocked(p) // a ping keeps the session open
		s.mu.Unlock()
		if reply != nil {
			s.send(p, reply)
		}
	}
}
