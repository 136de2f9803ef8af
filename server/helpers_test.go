package server

import (
	"crypto/tls"
	"io"
	"net/http"
	"strings"
	"testing"

	"go.uber.org/zap"
	"golang.org/x/crypto/bcrypt"

	"github.com/yanggate/yanggate/internal/auth"
	"github.com/yanggate/yanggate/internal/testpki"
)

const (
	password = "open sesame"
	key      = "0123456789abcdef"
	mine     = "/restconf/data/fleet:devices/device=mine"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func fleetConfig() Config {
	return Config{
		Yang: []string{"testdata/fleet.yang"}, Data: []string{"testdata/fleet.json"},
		HTTP: "127.0.0.1:0", CoAP: "127.0.0.1:0", Logger: zap.NewNop(),
	}
}

// securedConfig has an administrator, and a device that is confined to its own entry.
func securedConfig(t *testing.T, ca *testpki.Certificate) Config {
	t.Setenv("FLEET_KEY", key)
	hash, own := string(must(auth.HashPassword([]byte(password), bcrypt.MinCost))), ca.Issue(t, "gateway")
	c := fleetConfig()
	c.Data = append(c.Data, "testdata/confined.json")
	c.TLS, c.RecoveryUser = TLS{Certificate: own.File, Key: own.KeyFile, ClientCA: ca.File}, "admin"
	c.Users = []User{
		{Name: "admin", PasswordHash: hash},
		{Name: "mine", Groups: []string{"devices"}, PasswordHash: hash, PSK: Secret{Env: "FLEET_KEY"}, Certificate: true},
	}
	return c
}

func start(t *testing.T, c Config) *Server {
	t.Helper()
	s, err := New(t.Context(), c)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(s.Close)
	if err := s.Start(); err != nil {
		t.Fatal(err)
	}
	return s
}

// browser is an HTTP client of one server.
type browser struct {
	t              *testing.T
	base           string
	transport      *http.Transport
	name, password string
}

// newBrowser takes a nil ca for plain HTTP, and a nil certificate for none.
func newBrowser(t *testing.T, s *Server, ca, certificate *testpki.Certificate) browser {
	transport := &http.Transport{ForceAttemptHTTP2: true, TLSClientConfig: &tls.Config{}}
	if ca != nil {
		transport.TLSClientConfig.RootCAs = ca.Pool()
	}
	if certificate != nil {
		transport.TLSClientConfig.Certificates = []tls.Certificate{certificate.Certificate}
	}
	t.Cleanup(transport.CloseIdleConnections)
	return browser{t: t, base: s.Addresses().HTTP, transport: transport}
}

func (b browser) as(name, password string) browser {
	b.name, b.password = name, password
	return b
}

// open takes headers as names and values in turn.
func (b browser) open(method, path, body string, headers ...string) (*http.Response, error) {
	r := must(http.NewRequestWithContext(b.t.Context(), method, b.base+path, strings.NewReader(body)))
	if body != "" {
		r.Header.Set("Content-Type", "application/yang-data+json")
	}
	if b.name != "" {
		r.SetBasicAuth(b.name, b.password)
	}
	for i := 0; i < len(headers); i += 2 {
		r.Header.Set(headers[i], headers[i+1])
	}
	if host := r.Header.Get("Host"); host != "" {
		r.Host = host
	}
	return b.transport.RoundTrip(r)
}

// subscribe opens the event stream for the rest of the test.
func (b browser) subscribe() (events io.Reader, protocol string) {
	b.t.Helper()
	response, err := b.open("GET", "/restconf/streams/NETCONF", "", "Accept", "text/event-stream")
	if err != nil {
		b.t.Fatal(err)
	}
	b.t.Cleanup(func() { response.Body.Close() })
	if response.StatusCode != http.StatusOK {
		b.t.Fatalf("subscribing: %s", response.Status)
	}
	return response.Body, response.Proto
}

// do returns status 0 if there is no answer, and does not wait for a stream's end.
func (b browser) do(method, path, body string, headers ...string) (status int, reply string) {
	response, err := b.open(method, path, body, headers...)
	if err != nil {
		return 0, err.Error()
	}
	defer response.Body.Close()
	if strings.HasPrefix(response.Header.Get("Content-Type"), "text/event-stream") {
		return response.StatusCode, ""
	}
	return response.StatusCode, string(must(io.ReadAll(response.Body)))
}

func (b browser) expect(status int, text, method, path, body string, headers ...string) {
	b.t.Helper()
	if got, reply := b.do(method, path, body, headers...); got != status || !strings.Contains(reply, text) {
		b.t.Errorf("%s %s as %q: got %d %s; want %d with %q", method, path, b.name, got, reply, status, text)
	}
}
