package server

import (
	"context"
	"io"
	"net"
	"net/http"
	"strings"
	"testing"

	"github.com/yanggate/yanggate/datastore"
	"github.com/yanggate/yanggate/internal/testpki"
	"github.com/yanggate/yanggate/tree"
)

// New binds nothing, so no case here listens beyond loopback.
func TestNewJudgesTheConfiguration(t *testing.T) {
	secured := securedConfig(t, testpki.NewAuthority(t))
	withUsers := func(c *Config) { c.Users, c.RecoveryUser = secured.Users[:1], "admin" }
	for name, tc := range map[string]struct {
		change func(*Config)
		want   string // empty if it is accepted
	}{
		"open HTTP":       {func(c *Config) { c.HTTP = ":8080" }, "--insecure"},
		"open CoAP":       {func(c *Config) { c.CoAP = "0.0.0.0:5683" }, "--insecure"},
		"open TCP":        {func(c *Config) { c.CoAPTCP = "[::]:5683" }, "--insecure"},
		"a lab":           {func(c *Config) { c.HTTP, c.CoAP, c.Insecure = ":8080", ":5683", true }, ""},
		"TLS alone":       {func(c *Config) { c.HTTP, c.TLS, c.TLS.ClientCA = ":8443", secured.TLS, "" }, "Set users"},
		"users alone":     {func(c *Config) { withUsers(c); c.HTTP, c.CoAP = ":8080", Off }, "Set tls.certificate"},
		"both":            {func(c *Config) { *c = secured; c.HTTP, c.CoAP = ":8443", ":5684" }, ""},
		"CoAP, no keys":   {func(c *Config) { withUsers(c); c.Insecure = true }, "needs DTLS"},
		"TCP, no CA":      {func(c *Config) { withUsers(c); c.CoAP, c.CoAPTCP = Off, "127.0.0.1:0" }, "client certificates"},
		"a bare port":     {func(c *Config) { c.HTTP = "8080" }, "HOST:PORT"},
		"recovery user":   {func(c *Config) { withUsers(c); c.RecoveryUser = "admim" }, `"admin"`},
		"another's key":   {func(c *Config) { c.TLS = TLS{Certificate: secured.TLS.ClientCA, Key: secured.TLS.Key} }, "does not match"},
		"demo and models": {func(c *Config) { c.Demo = true }, "--demo"},
		"foreign data":    {func(c *Config) { c.Data = []string{"../configs/demo/sensor-node.json"} }, "sensor-node.json:2:3: "},
	} {
		c := fleetConfig()
		tc.change(&c)
		s, err := New(t.Context(), c)
		if err == nil {
			s.Close()
		}
		if (err == nil) != (tc.want == "") || err != nil && !strings.Contains(err.Error(), tc.want) {
			t.Errorf("%s: error = %v, want %q", name, err, tc.want)
		}
	}
}

func TestCoAPIsOffWhenItCannotAuthenticate(t *testing.T) {
	c := fleetConfig()
	c.CoAP, c.Users = "", securedConfig(t, testpki.NewAuthority(t)).Users[:1]
	if at := start(t, c).Addresses(); at.CoAP != "" {
		t.Errorf("listening at %s", at.CoAP)
	}
}

func TestStartExplainsABusyPort(t *testing.T) {
	taken := must(net.ListenPacket("udp", "127.0.0.1:0"))
	defer taken.Close()
	c := fleetConfig()
	c.CoAP = taken.LocalAddr().String()
	if err := must(New(t.Context(), c)).Run(t.Context()); err == nil || !strings.Contains(err.Error(), "--coap") {
		t.Errorf("error = %v", err)
	}
}

func TestCloseEndsStreamsAndFinishesRequests(t *testing.T) {
	s := start(t, fleetConfig())
	b := newBrowser(t, s, nil, nil)
	stream, _ := b.subscribe()
	if err := s.Handle("/fleet:greet", func(ctx context.Context, _ datastore.Call) (tree.Node, error) {
		go s.Close()
		if _, err := io.ReadAll(stream); err != nil {
			return tree.Node{}, err
		}
		return tree.Node{}, s.Report(ctx, "/fleet:clock/ticks", "1")
	}); err != nil {
		t.Fatal(err)
	}
	b.expect(http.StatusNoContent, "", "POST", "/restconf/operations/fleet:greet", `{"fleet:input": {"name": "x"}}`)
	s.Close()
	b.expect(0, "", "GET", "/healthz", "")
}

func TestOtherSitesAreKeptOut(t *testing.T) {
	c := fleetConfig()
	c.CORSOrigins = []string{"https://app.example"}
	b := newBrowser(t, start(t, c), nil, nil)
	b.expect(http.StatusForbidden, "cors-origins", "DELETE", mine, "", "Origin", "https://other.example")
	b.expect(http.StatusForbidden, "allowed-hosts", "DELETE", mine, "", "Host", "rebound.example")
	b.expect(http.StatusNoContent, "", "OPTIONS", mine, "", "Origin", "https://app.example", "Access-Control-Request-Method", "PUT")
	b.expect(http.StatusOK, "own-note", "GET", mine, "", "Origin", "https://app.example")
}

func TestLimitsReachTheirHandlers(t *testing.T) {
	c := fleetConfig()
	c.Limits = Limits{Body: 100, Subscribers: 1}
	b := newBrowser(t, start(t, c), nil, nil)
	b.expect(http.StatusRequestEntityTooLarge, "too-big", "PUT", mine+"/note", `{"fleet:note": "`+strings.Repeat("x", 100)+`"}`)
	b.subscribe()
	if status, reply := b.do("GET", "/restconf/streams/NETCONF", "", "Accept", "text/event-stream"); !strings.Contains(reply, "resource-denied") {
		t.Errorf("a second subscriber got %d %s", status, reply)
	}
}

func TestMetricsAndProfiles(t *testing.T) {
	c := fleetConfig()
	b := newBrowser(t, start(t, c), nil, nil)
	b.expect(http.StatusNotFound, "", "GET", "/debug/pprof/heap", "")
	b.expect(http.StatusNoContent, "", "DELETE", mine, "")
	b.expect(http.StatusOK, `gateway_requests_total{code="204",method="DELETE",protocol="http"} 1`, "GET", "/metrics", "")
	b.expect(http.StatusMethodNotAllowed, "", "POST", "/metrics", "")
	c.Pprof = true
	newBrowser(t, start(t, c), nil, nil).expect(http.StatusOK, "goroutine profile", "GET", "/debug/pprof/goroutine?debug=1", "")
}

func TestThePublicURLIsTheGatewaysOwnSite(t *testing.T) {
	c := fleetConfig()
	c.PublicURL = "https://GW.example.net:443/"
	s := start(t, c)
	b := newBrowser(t, s, nil, nil)
	check := func() {
		// Some proxies pass Host on, and some put the gateway's address there.
		b.expect(200, "", "GET", mine, "", "Origin", "https://gw.example.net", "Host", "gw.example.net")
		b.expect(200, "", "GET", mine, "", "Origin", "https://gw.example.net")
		b.expect(403, "cors-origins", "GET", mine, "", "Origin", "http://gw.example.net")
		b.expect(403, "allowed-hosts", "GET", mine, "", "Host", "other.example.net")
	}
	check()
	c.PublicURL = "https://other.example.net" // needs a restart
	if err := s.Reload(c); err != nil {
		t.Fatal(err)
	}
	check()
}
