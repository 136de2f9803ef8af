package coapnet_test

import (
	"crypto/x509"
	"errors"
	"net"
	"sync/atomic"
	"testing"
	"time"

	"github.com/pion/dtls/v3"
	"github.com/plgd-dev/go-coap/v3/message/codes"

	"github.com/yanggate/yanggate/internal/coapnet"
	"github.com/yanggate/yanggate/internal/coapnet/coaptest"
)

func TestWhoGetsIn(t *testing.T) {
	t.Parallel()
	ca, stranger := newAuthority(t), newAuthority(t)
	all := ca.credentials()
	anonymous, keysOnly, nobody := coapnet.Credentials{Certificate: all.Certificate}, all, all
	keysOnly.ClientCAs, nobody.ClientCAs = nil, func() *x509.CertPool { return nil }
	mapped := all
	mapped.User = func(chain []*x509.Certificate) (string, error) {
		if chain[0].Subject.CommonName == "admin" {
			return "admin", errors.New("not by certificate")
		}
		return "mapped", nil
	}
	const refused = "(refused)"
	both, onlyDTLS := []coapnet.Transport{coapnet.DTLS, coapnet.TLS}, []coapnet.Transport{coapnet.DTLS}
	for name, test := range map[string]struct {
		over   []coapnet.Transport
		server coapnet.Credentials
		client coapnet.ClientOptions
		user   string
	}{
		"key":                  {onlyDTLS, all, coapnet.ClientOptions{PSKIdentity: deviceName, PSK: []byte(deviceKey)}, deviceName},
		"wrong key":            {onlyDTLS, all, coapnet.ClientOptions{PSKIdentity: deviceName, PSK: []byte("wrong"), Timing: coapnet.Timing{Handshake: 300 * time.Millisecond}}, refused},
		"unknown identity":     {onlyDTLS, all, coapnet.ClientOptions{PSKIdentity: "other", PSK: []byte(deviceKey)}, refused},
		"no key":               {onlyDTLS, keysOnly, coapnet.ClientOptions{RootCAs: ca.pool}, refused},
		"certificate":          {both, all, coapnet.ClientOptions{RootCAs: ca.pool, Certificate: ca.issue("alice")}, "alice"},
		"mapped name":          {both, mapped, coapnet.ClientOptions{RootCAs: ca.pool, Certificate: ca.issue("alice")}, "mapped"},
		"barred name":          {both, mapped, coapnet.ClientOptions{RootCAs: ca.pool, Certificate: ca.issue("admin")}, refused},
		"no certificate":       {both, all, coapnet.ClientOptions{RootCAs: ca.pool}, refused},
		"foreign certificate":  {both, all, coapnet.ClientOptions{RootCAs: ca.pool, Certificate: stranger.issue("alice")}, refused},
		"nameless certificate": {both, all, coapnet.ClientOptions{RootCAs: ca.pool, Certificate: ca.issue("")}, refused},
		"no authorities":       {both, nobody, coapnet.ClientOptions{RootCAs: ca.pool, Certificate: ca.issue("alice")}, refused},
		"anonymous":            {both, anonymous, coapnet.ClientOptions{RootCAs: ca.pool, Certificate: stranger.issue("alice")}, ""},
		"foreign server":       {both, anonymous, coapnet.ClientOptions{RootCAs: stranger.pool}, refused},
		"other server name":    {both, anonymous, coapnet.ClientOptions{RootCAs: ca.pool, ServerName: "other.example"}, refused},
		"other server address": {both, anonymous, coapnet.ClientOptions{RootCAs: ca.pool, ServerName: "127.0.0.9"}, refused},
	} {
		for _, transport := range test.over {
			t.Run(name+"/"+string(transport), func(t *testing.T) {
				a := newApp(nil)
				address := listen(t, coapnet.NewServer(a, coapnet.Options{}), transport, anyPort, test.server)
				res, err := newClient(t, transport, address, test.client).Do(deadline(t), request(codes.GET, "user", nil))
				got := string(res.Payload)
				if a.runs.Load() == 0 && (errors.Is(err, coapnet.ErrRefused) || name == "wrong key" && errors.Is(err, coapnet.ErrSilent)) {
					got, err = refused, nil
				}
				if got != test.user || err != nil {
					t.Errorf("user = %q, %v; want %q", got, err, test.user)
				}
			})
		}
	}
}

func TestRevokedUserLosesTheSession(t *testing.T) {
	t.Parallel()
	var revoked atomic.Bool
	a := newApp(nil)
	server := coapnet.NewServer(a, coapnet.Options{})
	address := listen(t, server, coapnet.DTLS, anyPort, coapnet.Credentials{
		PSK: func(string) ([]byte, bool) { return []byte(deviceKey), !revoked.Load() },
	})
	client := newClient(t, coapnet.DTLS, address, coapnet.ClientOptions{PSKIdentity: deviceName, PSK: []byte(deviceKey), Timing: coaptest.Timing()})
	notifications, ended := observe(deadline(t), client, request(codes.GET, "state", nil))
	receive(t, notifications)

	server.Disconnect(func(user string) bool { return user == deviceName })
	a.set([]byte("after reconnecting"))
	receive(t, notifications)

	revoked.Store(true)
	server.Disconnect(func(user string) bool { return user == deviceName })
	if err := receive(t, ended); !errors.Is(err, coapnet.ErrRefused) {
		t.Errorf("Observe = %v", err)
	}
}

func TestSessionEndsWithItsCertificate(t *testing.T) {
	ca := newAuthority(t)
	for _, transport := range []coapnet.Transport{coapnet.DTLS, coapnet.TLS} {
		server, own := coapnet.NewServer(newApp(nil), coapnet.Options{Timing: coapnet.Timing{Idle: 100 * time.Hour}}), ca.issue("alice")
		address := listen(t, server, transport, anyPort, ca.credentials())
		do(t, newClient(t, transport, address, coapnet.ClientOptions{RootCAs: ca.pool, Certificate: own}), request(codes.GET, "echo", nil), codes.Content)
		for peers, at := range []time.Duration{-time.Second, time.Second} {
			if server.Sweep(own.Leaf.NotAfter.Add(at)); server.Stats().Peers != 1-peers {
				t.Errorf("%s: %d sessions at %v from expiry", transport, server.Stats().Peers, at)
			}
		}
	}
}

func TestConnectionIDSurvivesANewPort(t *testing.T) {
	t.Parallel()
	ca := newAuthority(t)
	server := coapnet.NewServer(newApp(nil), coapnet.Options{})
	relay := coaptest.NewRelay(t, listen(t, server, coapnet.DTLS, anyPort, ca.credentials()), coaptest.Faults{})
	client := newClient(t, coapnet.DTLS, relay.Addr(), ca.admit(coapnet.DTLS, coapnet.ClientOptions{}))
	for range 3 {
		do(t, client, request(codes.GET, "echo", nil), codes.Content)
		relay.Rebind()
	}
	if got := server.Stats().Peers; got != 1 {
		t.Errorf("%d sessions", got)
	}
}

// plainDTLS opens a session without a Connection ID on a socket that outlives it.
func plainDTLS(t *testing.T, socket net.PacketConn, address string) *device {
	conn := must(dtls.ClientWithOptions(socket, must(net.ResolveUDPAddr("udp", address)),
		dtls.WithCipherSuites(dtls.TLS_PSK_WITH_AES_128_CCM_8), dtls.WithPSKIdentityHint([]byte(deviceName)),
		dtls.WithPSK(func([]byte) ([]byte, error) { return []byte(deviceKey), nil })))
	t.Cleanup(func() { conn.Close() })
	if err := conn.HandshakeContext(deadline(t)); err != nil {
		t.Fatal(err)
	}
	return &device{tb: t, conn: conn}
}

func TestDeviceRestartsOnTheSamePort(t *testing.T) {
	a := newApp(nil)
	address := listen(t, coapnet.NewServer(a, coapnet.Options{}), coapnet.DTLS, anyPort, newAuthority(t).credentials())
	socket := must(net.ListenPacket("udp", anyPort))
	plainDTLS(t, socket, address).ask(register(), codes.Content)
	socket.Close()
	plainDTLS(t, must(net.ListenPacket("udp", socket.LocalAddr().String())), address).ask(con(codes.GET, "echo"), codes.Content)
	eventually(t, "the old session ends", func() bool { return a.closed.Load() == 1 })
}

func TestStrayRecordsDoNotEndASession(t *testing.T) {
	address := listen(t, coapnet.NewServer(newApp(nil), coapnet.Options{}), coapnet.DTLS, anyPort, newAuthority(t).credentials())
	socket := must(net.ListenPacket("udp", anyPort))
	d := plainDTLS(t, socket, address)
	d.ask(con(codes.GET, "echo"), codes.Content)
	const alert = "\x15\xfe\xfd\x00\x00\x00\x00\x00\x00\x00\x20\x00\x02\x02\x28"
	for name, stray := range map[string]string{
		"alert in the clear":   alert,
		"alert behind another": "\x14\xfe\xfd\x00\x00\x00\x00\x00\x00\x00\x21\x00\x01\x01" + alert,
		"data in the clear":    "\x17\xfe\xfd\x00\x00\x00\x00\x00\x00\x00\x22\x00\x02ab",
		"undecryptable":        "\x17\xfe\xfd\x00\x01\x00\x00\x00\x00\x00\x23\x00\x20" + sixteen + sixteen,
		"unknown type":         "\x63\xfe\xfd\x00\x00\x00\x00\x00\x00\x00\x24\x00\x02ab",
		"cipher change":        "\x14\xfe\xfd\x00\x01\x00\x00\x00\x10\x00\x00\x00\x01\x01",
		"not DTLS":             sixteen,
	} {
		t.Log(name)
		must(socket.WriteTo([]byte(stray), must(net.ResolveUDPAddr("udp", address))))
		d.ask(con(codes.GET, "echo"), codes.Content)
	}
}

func TestHandshakesAreCappedAndTimeOut(t *testing.T) {
	ca := newAuthority(t)
	server := coapnet.NewServer(newApp(nil), coapnet.Options{Limits: coapnet.Limits{Handshakes: 1}, Timing: coapnet.Timing{AckTimeout: time.Hour}})
	address := listen(t, server, coapnet.TLS, anyPort, ca.credentials())
	defer must(net.Dial("tcp", address)).Close()
	eventually(t, "the place is taken", func() bool { return server.Stats().Handshakes == 1 })
	if err := newClient(t, coapnet.TLS, address, ca.admit(coapnet.TLS, coapnet.ClientOptions{})).Ping(deadline(t)); !errors.Is(err, coapnet.ErrRefused) {
		t.Errorf("Ping past the limit = %v", err)
	}

	server = coapnet.NewServer(newApp(nil), coapnet.Options{Timing: coapnet.Timing{Handshake: 10 * time.Millisecond}})
	defer must(net.Dial("tcp", listen(t, server, coapnet.TLS, anyPort, ca.credentials()))).Close()
	eventually(t, "the handshake times out", func() bool { return server.Stats().FailedHandshakes == 1 })
}

func TestSilentHandshakeGivesUpItsPlace(t *testing.T) {
	ca := newAuthority(t)
	server := coapnet.NewServer(newApp(nil), coapnet.Options{
		Limits: coapnet.Limits{Handshakes: 1}, Timing: coapnet.Timing{AckTimeout: 20 * time.Millisecond, Handshake: time.Hour},
	})
	defer must(net.Dial("tcp", listen(t, server, coapnet.TLS, anyPort, ca.credentials()))).Close()
	eventually(t, "the place is taken", func() bool { return server.Stats().Handshakes == 1 })
	address := listen(t, server, coapnet.DTLS, anyPort, ca.credentials())
	client := newClient(t, coapnet.DTLS, address, ca.admit(coapnet.DTLS, coapnet.ClientOptions{Timing: coaptest.Timing()}))
	do(t, client, request(codes.GET, "echo", nil), codes.Content)
}

func TestSessionsHaveALimitOfTheirOwn(t *testing.T) {
	ca, server := newAuthority(t), coapnet.NewServer(newApp(nil), coapnet.Options{Limits: coapnet.Limits{Peers: 4, Sessions: 2}})
	for _, transport := range []coapnet.Transport{coapnet.DTLS, coapnet.TLS} {
		address := listen(t, server, transport, anyPort, ca.credentials())
		for range 2 {
			do(t, newClient(t, transport, address, ca.admit(transport, coapnet.ClientOptions{})), request(codes.GET, "state", nil), codes.Content)
		}
	}
	if got := server.Stats(); got.Peers != 2 || got.Evicted != 2 {
		t.Errorf("stats = %+v", got)
	}
	address := listen(t, server, coapnet.UDP, anyPort, coapnet.Credentials{})
	for range 5 {
		do(t, newClient(t, coapnet.UDP, address, coapnet.ClientOptions{}), request(codes.GET, "state", nil), codes.Content)
	}
	before := server.Stats().Peers
	if server.Disconnect(func(string) bool { return true }); before-server.Stats().Peers != 2 {
		t.Error("plain peers pushed out a session")
	}
}
