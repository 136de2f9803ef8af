package coapnet_test

import (
	"crypto/ecdsa"
	"crypto/elliptic"
	"crypto/rand"
	"crypto/tls"
	"crypto/x509"
	"crypto/x509/pkix"
	"net"
	"time"

	"github.com/yanggate/yanggate/internal/coapnet"
)

const (
	deviceName = "device-7"
	deviceKey  = "sixteen-byte-key"
)

// authority is a certificate authority that lasts for one test.
type authority struct {
	root *tls.Certificate
	pool *x509.CertPool
}

func newAuthority() *authority {
	root := sign(&x509.Certificate{
		Subject: pkix.Name{CommonName: "test authority"}, IsCA: true, BasicConstraintsValid: true, KeyUsage: x509.KeyUsageCertSign,
	}, nil)
	a := &authority{root: root, pool: x509.NewCertPool()}
	a.pool.AddCert(root.Leaf)
	return a
}

func sign(template *x509.Certificate, by *tls.Certificate) *tls.Certificate {
	key := must(ecdsa.GenerateKey(elliptic.P256(), rand.Reader))
	template.NotBefore, template.NotAfter = time.Now().Add(-time.Hour), time.Now().Add(time.Hour)
	if by == nil {
		by = &tls.Certificate{Leaf: template, PrivateKey: key}
	}
	der := must(x509.CreateCertificate(rand.Reader, template, by.Leaf, key.Public(), by.PrivateKey))
	return &tls.Certificate{Certificate: [][]byte{der}, PrivateKey: key, Leaf: must(x509.ParseCertificate(der))}
}

func (a *authority) issue(name string) *tls.Certificate {
	return sign(&x509.Certificate{
		Subject: pkix.Name{CommonName: name}, IPAddresses: []net.IP{net.IPv4(127, 0, 0, 1)}, KeyUsage: x509.KeyUsageDigitalSignature,
	}, a.root)
}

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
