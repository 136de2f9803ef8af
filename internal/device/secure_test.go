package device

import (
	"crypto/tls"
	"crypto/x509"
	"net"
	"strings"
	"testing"

	"github.com/yanggate/yanggate/coap"
	"github.com/yanggate/yanggate/internal/testpki"
)

func TestSecureDevices(t *testing.T) {
	ca, other := testpki.NewAuthority(t), testpki.NewAuthority(t)
	theirs, ours := &ca.Issue(t, "probe").Certificate, &ca.Issue(t, "gateway").Certificate
	credentials := coap.Credentials{
		PSK:         func(identity string) ([]byte, bool) { return []byte("sesame"), identity == "gateway" },
		Certificate: func() *tls.Certificate { return theirs },
		ClientCAs:   func() *x509.CertPool { return ca.Pool() },
	}
	r := newRemote(t, exampleModules())
	socket, url := listen(t)
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	must(t, err)
	go func() { _ = r.server.ServeDTLS(socket, credentials) }() // both end with Shutdown
	go func() { _ = r.server.ServeTLS(listener, credentials) }()
	overDTLS, overTLS := strings.Replace(url, "coap", "coaps", 1), "coaps+tcp://"+listener.Addr().String()

	for name, test := range map[string]struct {
		url     string
		options coap.ClientOptions
		status  int
	}{
		"key":                 {overDTLS, coap.ClientOptions{PSKIdentity: "gateway", PSK: []byte("sesame")}, 201},
		"unknown-identity":    {overDTLS, coap.ClientOptions{PSKIdentity: "nobody", PSK: []byte("sesame")}, 502},
		"certificate":         {overDTLS, coap.ClientOptions{Certificate: ours, RootCAs: ca.Pool()}, 201},
		"named":               {overDTLS, coap.ClientOptions{Certificate: ours, RootCAs: ca.Pool(), ServerName: "localhost"}, 201},
		"no-certificate":      {overDTLS, coap.ClientOptions{RootCAs: ca.Pool()}, 502},
		"other-authority":     {overDTLS, coap.ClientOptions{Certificate: ours, RootCAs: other.Pool()}, 502},
		"other-name":          {overDTLS, coap.ClientOptions{Certificate: ours, RootCAs: ca.Pool(), ServerName: "other"}, 502},
		"tls":                 {overTLS, coap.ClientOptions{Certificate: ours, RootCAs: ca.Pool(), ServerName: "localhost"}, 201},
		"tls-no-certificate":  {overTLS, coap.ClientOptions{RootCAs: ca.Pool()}, 502},
		"tls-other-authority": {overTLS, coap.ClientOptions{Certificate: ours, RootCAs: other.Pool()}, 502},
	} {
		registry := newRegistry(t, Options{}, Config{Name: "probe", URL: test.url, Model: exampleModules(), Client: test.options})
		if response := send(registry, "PUT", probeData+"/example:server="+name, `{"server": [{"name": "`+name+`"}]}`); response.Code != test.status {
			t.Errorf("%s: status %d, want %d: %s", name, response.Code, test.status, response.Body)
		}
	}
}
