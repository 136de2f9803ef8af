package coapnet

import (
	"context"
	"crypto/tls"
	"crypto/x509"
	"errors"
	"fmt"
	"net"
	"sync/atomic"

	"github.com/pion/dtls/v3"
	dtlsnet "github.com/pion/dtls/v3/pkg/net"
)

func (c *Client) dial(parent context.Context) (net.Conn, error) {
	if c.ctx.Err() != nil {
		return nil, ErrClientClosed
	}
	ctx, cancel := context.WithTimeout(parent, c.options.Timing.Handshake)
	defer cancel()
	defer context.AfterFunc(c.ctx, cancel)()
	conn, err := c.connect(ctx)
	switch {
	case err == nil:
		return conn, nil
	case c.ctx.Err() != nil:
		return nil, ErrClientClosed
	case parent.Err() != nil:
		return nil, interrupted(parent)
	case ctx.Err() != nil && len(c.options.PSK) > 0:
		// DTLS drops what it cannot decrypt without a word.
		return nil, fmt.Errorf("%w to the handshake; the pre-shared key may be wrong", ErrSilent)
	}
	return nil, classify(err)
}

// classify sorts an error of the network or of a handshake into its kind.
func classify(err error) error {
	var netErr net.Error
	var notTLS tls.RecordHeaderError
	switch {
	case errors.Is(err, errProtocol) || errors.As(err, &notTLS):
		return fmt.Errorf("%w: %w", ErrGarbled, err)
	case errors.As(err, &netErr) && netErr.Timeout():
		return fmt.Errorf("%w: %w", ErrSilent, err)
	}
	return fmt.Errorf("%w: %w", ErrRefused, err)
}

func (c *Client) connect(ctx context.Context) (net.Conn, error) {
	var dialer net.Dialer
	switch c.transport {
	case TCP:
		return dialer.DialContext(ctx, "tcp", c.address)
	case TLS:
		config := &tls.Config{MinVersion: tls.VersionTLS12, NextProtos: []string{alpn}, RootCAs: c.options.RootCAs, ServerName: c.options.ServerName}
		if c.options.Certificate != nil {
			config.Certificates = []tls.Certificate{*c.options.Certificate}
		}
		return (&tls.Dialer{Config: config}).DialContext(ctx, "tcp", c.address)
	}
	socket, err := dialer.DialContext(ctx, "udp", c.address)
	if err != nil || c.transport == UDP {
		return socket, err
	}
	check := &serverCheck{roots: c.options.RootCAs, name: c.options.ServerName}
	conn, err := dtls.ClientWithOptions(dtlsnet.PacketConnFromConn(socket), socket.RemoteAddr(), c.dtlsOptions(check)...)
	if err != nil {
		socket.Close()
		return nil, err
	}
	if err := conn.HandshakeContext(ctx); err != nil {
		conn.Close()
		if fault := check.fault.Load(); fault != nil {
			return nil, *fault
		}
		return nil, err
	}
	return conn, nil
}

func (c *Client) dtlsOptions(check *serverCheck) []dtls.ClientOption {
	o := c.options
	options := []dtls.ClientOption{
		quiet(), dtls.WithFlightInterval(o.Timing.AckTimeout / 2), dtls.WithConnectionIDGenerator(dtls.OnlySendCIDGenerator()),
	}
	if len(o.PSK) > 0 {
		return append(options, dtls.WithCipherSuites(pskSuites()...), dtls.WithPSKIdentityHint([]byte(o.PSKIdentity)),
			dtls.WithPSK(func([]byte) ([]byte, error) { return o.PSK, nil }))
	}
	options = append(options, dtls.WithCipherSuites(certificateSuites()...), dtls.WithServerName(o.ServerName),
		dtls.WithInsecureSkipVerify(true), dtls.WithVerifyPeerCertificate(check.verify))
	if o.Certificate != nil {
		options = append(options, dtls.WithCertificates(*o.Certificate))
	}
	return options
}

// serverCheck verifies a DTLS server's certificate in pion's place. pion checks no
// name that is an IP address, and may report the server's reaction to a refusal
// instead of the reason for it.
type serverCheck struct {
	roots *x509.CertPool
	name  string
	fault atomic.Pointer[error]
}

func (c *serverCheck) verify(raw [][]byte, _ [][]*x509.Certificate) error {
	err := c.verifyChain(raw)
	if err != nil {
		c.fault.Store(&err)
	}
	return err
}

func (c *serverCheck) verifyChain(raw [][]byte) error {
	if len(raw) == 0 {
		return errors.New("the server sent no certificate")
	}
	options := x509.VerifyOptions{Roots: c.roots, DNSName: c.name, Intermediates: x509.NewCertPool()}
	for _, der := range raw[1:] {
		issuer, err := x509.ParseCertificate(der)
		if err != nil {
			return err
		}
		options.Intermediates.AddCert(issuer)
	}
	own, err := x509.ParseCertificate(raw[0])
	if err == nil {
		_, err = own.Verify(options)
	}
	return err
}
