package coapnet_test

import (
	"crypto/tls"
	"crypto/x509"
	"testing"

	"github.com/yanggate/yanggate/internal/coapnet"
	"github.com/yanggate/yanggate/internal/testpki"
)

const (
	deviceName = "device-7"
	deviceKey  = "sixteen-byte-key"
)

// authority is a certificate authority that lasts for one test.
type authority struct {
	tb   testing.TB
	root *testpki.Certificate
	pool *x509.CertPool
}

func newAuthority(tb testing.TB) *authority {
	root := testpki.NewAuthority(tb)
	return &authority{tb: tb, root: root, pool: root.Pool()}
}

func (a *authority) issue(name string) *tls.Certificate { return &a.root.Issue(a.tb, name).Certificate }

// credentials accept the device's key and the authority's certificates.
func (a *authority) credentials() coapnet.Credentials {
	certificate := a.issue("127.0.0.1")
	return coapnet.Credentials{
		PSK:         func(identity string) ([]byte, bool) { return []byte(deviceKey), identity == deviceName },
		Certificate: func() *tls.Certificate { return certificate },
		ClientCAs:   func() *x509.CertPool { return a.pool },
	}
}

// admit adds what a client needs to get in over transport.
func (a *authority) admit(transport coapnet.Transport, o coapnet.ClientOptions) coapnet.ClientOptions {
	switch transport {
	case coapnet.DTLS:
		o.PSKIdentity, o.PSK = deviceName, []byte(deviceKey)
	case coapnet.TLS:
		o.Certificate, o.RootCAs = a.issue(deviceName), a.pool
	}
	return o
}
