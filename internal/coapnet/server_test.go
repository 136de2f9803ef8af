package coapnet_test

import (
	"bytes"
	"context"
	"errors"
	"net"
	"testing"
	"time"

	"github.com/plgd-dev/go-coap/v3/message"
	"github.com/plgd-dev/go-coap/v3/message/codes"

	"github.com/yanggate/yanggate/internal/coapnet"
	"github.com/yanggate/yanggate/internal/coapnet/coaptest"
)

// serveCalm serves a with timers that do not fire unless the test set them.
func serveCalm(tb testing.TB, a *app, options coapnet.Options) (*coapnet.Server, string) {
	if options.Timing.AckTimeout == 0 {
		options.Timing.AckTimeout = time.Hour
	}
	return coaptest.Serve(tb, a, options)
}

func TestDuplicateGetsTheSameReply(t *testing.T) {
	a := newApp(nil)
	_, address := serveCalm(t, a, coapnet.Options{})
	d := newDevice(t, address)
	sent := d.send(con(codes.POST, "echo").with("one"))
	first := d.read()
	d.write(sent.bytes())
	if again := d.read(); !bytes.Equal(again.bytes(), first.bytes()) || a.runs.Load() != 1 {
		t.Errorf("the duplicate got %v after %d runs", again, a.runs.Load())
	}
	d.write(sent.token("other").with("two").bytes())
	if got := d.read(); string(got.Payload) != "two" || string(got.Token) != "other" {
		t.Errorf("the same ID with another token got %q", got.Payload)
	}
}

func TestNonConfirmableRequest(t *testing.T) {
	a := newApp(nil)
	_, address := serveCalm(t, a, coapnet.Options{})
	d, m := newDevice(t, address), con(codes.POST, "echo")
	m.Type = message.NonConfirmable
	sent := d.send(m)
	d.expect(message.NonConfirmable, codes.Content)
	d.write(sent.bytes())
	d.ping()
	if a.runs.Load() != 1 {
		t.Errorf("ran %d times", a.runs.Load())
	}
}

func TestReadsAndOtherPeersNeverDisplaceAWrite(t *testing.T) {
	a := newApp(nil)
	_, address := serveCalm(t, a, coapnet.Options{Limits: coapnet.Limits{PeerExchanges: 8, ExchangeBytes: 1}})
	d, other := newDevice(t, address), newDevice(t, address)
	write := d.send(con(codes.POST, "state"))
	d.read()
	for range 20 {
		d.ask(con(codes.GET, "state"), codes.Content)
		other.ask(con(codes.POST, "state"), codes.Content)
	}
	d.write(write.bytes())
	if d.read(); a.runs.Load() != 41 {
		t.Errorf("41 requests ran %d times", a.runs.Load())
	}
}

func TestSlowHandlerGetsASeparateResponse(t *testing.T) {
	a := newApp([]byte("late"))
	server, address := serveCalm(t, a, coapnet.Options{Timing: coapnet.Timing{AckTimeout: 5 * time.Millisecond, MaxRetransmit: 1000}})
	d := newDevice(t, address)
	sent := d.send(con(codes.POST, "slow"))
	d.expect(message.Acknowledgement, codes.Empty)
	d.write(sent.bytes())
	d.expect(message.Acknowledgement, codes.Empty)
	close(a.release)
	first, again := d.expect(message.Confirmable, codes.Content), d.ack(codes.Content)
	if !bytes.Equal(first.bytes(), again.bytes()) || string(first.Token) != "t" || a.runs.Load() != 1 || server.Stats().Retransmissions == 0 {
		t.Errorf("got %v and %v after %d runs", first, again, a.runs.Load())
	}
}

func TestBadDatagrams(t *testing.T) {
	a := newApp(nil)
	_, address := serveCalm(t, a, coapnet.Options{})
	d := newDevice(t, address)
	for name, data := range map[string]string{
		"token of 9 bytes":         "\x49\x01\x12\x34123456789",
		"token cut short":          "\x44\x01\x12\x34a",
		"option cut short":         "\x40\x01\x12\x34\xb5a",
		"marker without payload":   "\x40\x01\x12\x34\xff",
		"empty with a token":       "\x41\x00\x12\x34a",
		"reserved class":           "\x40\x21\x12\x34",
		"response to nothing":      "\x40\x45\x12\x34",
		"NON with critical option": "\x50\x01\x12\x34\x90",
	} {
		d.write([]byte(data))
		if got := d.read(); got.Type != message.Reset || got.MessageID != 0x1234 {
			t.Errorf("%s: got %v, want a reset", name, got)
		}
	}
	for _, ignored := range []string{"\x40", "\x80\x01\x12\x34", "\x60\x00\x12\x34", "\x70\x00\x12\x34", "\x60\x01\x12\x34", "\x69\x45\x12\x34"} {
		d.write([]byte(ignored))
		d.ping()
	}
	d.ask(con(codes.GET, "x", option(9, "")), codes.BadOption)
	d.ask(con(codes.GET, "x", number(message.Accept, 1), number(message.Accept, 2)), codes.BadOption)
	d.ask(con(codes.PUT, "x", option(message.IfMatch, "123456789")), codes.BadOption)
	d.ask(con(codes.GET, "x", option(message.ProxyScheme, "http")), codes.ProxyingNotSupported)
	d.ask(con(codes.GET, "x", number(message.Block2, 7)), codes.BadRequest)
	d.ask(con(8, "x"), codes.MethodNotAllowed)
	if a.runs.Load() != 0 {
		t.Errorf("the handler ran %d times", a.runs.Load())
	}
	d.ask(con(codes.GET, "x", option(2000, "elective")), codes.Content)
}

func TestHandlerFaultsCostOneRequest(t *testing.T) {
	a := newApp(nil)
	server, address := serveCalm(t, a, coapnet.Options{})
	d := newDevice(t, address)
	d.ask(con(codes.GET, "panic", number(message.Observe, 0)), codes.InternalServerError)
	for _, invalid := range []coapnet.Response{{}, {Code: codes.Content, ETag: make([]byte, 9)}} {
		a.publish(invalid)
		d.ask(con(codes.GET, "state"), codes.InternalServerError)
	}
	d.ask(con(codes.GET, "echo"), codes.Content)
	if got := server.Stats(); got.Panics != 1 || got.Observers != 0 {
		t.Errorf("stats = %+v", got)
	}
}

func TestBusyPeerDelaysNobody(t *testing.T) {
	a := newApp(nil)
	defer close(a.release)
	_, address := serveCalm(t, a, coapnet.Options{Limits: coapnet.Limits{PeerRequests: 2, Requests: 4}})
	busy := newDevice(t, address)
	busy.send(con(codes.GET, "slow"))
	busy.send(con(codes.GET, "slow"))
	if got := busy.ask(con(codes.GET, "slow"), codes.ServiceUnavailable); got.number(message.MaxAge) < 1 {
		t.Error("the refusal does not say when to try again")
	}
	newDevice(t, address).ask(con(codes.GET, "state"), codes.Content)
	newDevice(t, address).send(con(codes.GET, "slow"))
	newDevice(t, address).send(con(codes.GET, "slow"))
	newDevice(t, address).ask(con(codes.GET, "state"), codes.ServiceUnavailable)
}

func TestEvictionSparesObservers(t *testing.T) {
	a := newApp(nil)
	server, address := serveCalm(t, a, coapnet.Options{Limits: coapnet.Limits{Peers: 2}})
	observer := newDevice(t, address)
	observer.ask(con(codes.GET, "state", number(message.Observe, 0)), codes.Content)
	for range 5 {
		newDevice(t, address).ask(con(codes.GET, "state"), codes.Content)
	}
	if got := server.Stats(); got.Peers != 2 || got.Evicted != 4 {
		t.Errorf("stats = %+v", got)
	}
	newDevice(t, address).ask(con(codes.GET, "state", number(message.Observe, 0)), codes.Content)
	newDevice(t, address).ask(con(codes.GET, "state"), codes.ServiceUnavailable)
	a.set([]byte("news"))
	observer.ack(codes.Content)
}

func TestIPv6(t *testing.T) {
	probe, err := net.ListenPacket("udp", "[::1]:0")
	if err != nil {
		t.Skipf("no IPv6 loopback: %v", err)
	}
	probe.Close()
	server := coapnet.NewServer(newApp(letters(1, 3000)), coapnet.Options{})
	for _, transport := range []coapnet.Transport{coapnet.UDP, coapnet.TCP} {
		address := listen(t, server, transport, "[::1]:0", coapnet.Credentials{})
		do(t, newClient(t, transport, address, coapnet.ClientOptions{}), request(codes.GET, "state", nil), codes.Content)
	}
}

func TestShutdownFinishesRequestsAndTellsObservers(t *testing.T) {
	t.Parallel()
	for _, transport := range transports() {
		a := newApp(nil)
		server, client := connect(t, transport, a, coapnet.Options{Timing: coapnet.Timing{Separate: time.Millisecond}}, coapnet.ClientOptions{})
		notifications, ended := observe(deadline(t), client, request(codes.GET, "state", nil))
		receive(t, notifications)
		slow, stopped := make(chan error, 1), make(chan error, 1)
		go func() {
			_, err := client.Do(deadline(t), request(codes.POST, "slow", nil))
			slow <- err
		}()
		eventually(t, "the slow request runs", func() bool { return a.runs.Load() == 2 })
		go func() { stopped <- server.Shutdown(deadline(t)) }()
		eventually(t, "new requests are refused", func() bool {
			return must(client.Do(deadline(t), request(codes.GET, "echo", nil))).Code == codes.ServiceUnavailable
		})
		close(a.release)
		if err := errors.Join(receive(t, slow), receive(t, stopped), receive(t, ended)); err != nil {
			t.Fatalf("%s: %v", transport, err)
		}
		if last := receive(t, notifications); last.Code != codes.ServiceUnavailable || a.closed.Load() != 1 {
			t.Errorf("%s: the last notification is %v, and %d sources were closed", transport, last.Code, a.closed.Load())
		}
	}
}

func TestShutdownDeadlineCancelsHandlers(t *testing.T) {
	a := newApp(nil)
	server, address := serveCalm(t, a, coapnet.Options{})
	newDevice(t, address).send(con(codes.GET, "slow"))
	eventually(t, "the request runs", func() bool { return a.runs.Load() == 1 })
	ctx, cancel := context.WithCancel(context.Background())
	cancel()
	if err := server.Shutdown(ctx); !errors.Is(err, context.Canceled) {
		t.Errorf("Shutdown = %v", err)
	}
	eventually(t, "the handler returns", func() bool { return server.Stats().Running == 0 })
}

func TestDownloadsDoNotShortenTheMemoryOfWrites(t *testing.T) {
	a := newApp(letters(1, 1000))
	_, address := serveCalm(t, a, coapnet.Options{Limits: coapnet.Limits{ExchangeBytes: 8000}})
	for range 10 {
		newDevice(t, address).ask(con(codes.GET, "state"), codes.Content)
	}
	d := newDevice(t, address)
	first := d.send(con(codes.POST, "echo"))
	d.read()
	for range 10 {
		d.ask(con(codes.POST, "echo"), codes.Content)
	}
	runs := a.runs.Load()
	d.write(first.bytes())
	if d.read(); a.runs.Load() != runs {
		t.Error("a late duplicate ran again")
	}
}
