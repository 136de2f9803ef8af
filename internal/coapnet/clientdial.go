package coapnet

import (
	"context"
	"crypto/tls"
	"crypto/x509"
	"errors"
	"fmt"
	"net"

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
	conn, err := dtls.ClientWithOptions(dtlsnet.PacketConnFromConn(socket), socket.RemoteAddr(), c.dtlsOptions()...)
	if err != nil {
		socket.Close()
		return nil, err
	}
	if err := conn.HandshakeContext(ctx); err != nil {
		conn.Close()
		return nil, err
	}
	return conn, nil
}

func (c *Client) dtlsOptions() []dtls.ClientOption {
	o := c.options
	options := []dtls.ClientOption{
		quiet(), dtls.WithFlightInterval(o.Timing.AckTimeout / 2), dtls.WithConnectionIDGenerator(dtls.OnlySendCIDGenerator()),
	}
	if len(o.PSK) > 0 {
		return append(options, dtls.WithCipherSuites(pskSuites()...), dtls.WithPSKIdentityHint([]byte(o.PSKIdentity)),
			dtls.WithPSK(func([]byte) ([]byte, error) { return o.PSK, nil }))
	}
	options = append(options, dtls.WithCipherSuites(certificateSuites()...), dtls.WithServerName(o.ServerName), dtls.WithRootCAs(o.RootCAs),
		// pion checks no name when it is an IP address.
		dtls.WithVerifyPeerCertificate(func(_ [][]byte, chains [][]*x509.Certificate) error {
			if len(chains) == 0 {
				return errors.New("the server's certificate was not verified")
			}
			return chains[0][0].VerifyHostname(o.ServerName)
		}))
	if o.Certificate != nil {
		options = append(options, dtls.WithCertificates(*o.Certificate))
	}
	return options
}
