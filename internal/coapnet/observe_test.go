package coapnet_test

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"strconv"
	"sync/atomic"
	"testing"
	"time"

	"github.com/plgd-dev/go-coap/v3/message"
	"github.com/plgd-dev/go-coap/v3/message/codes"

	"github.com/yanggate/yanggate/internal/coapnet"
	"github.com/yanggate/yanggate/internal/coapnet/coaptest"
)

func register(options ...message.Option) msg {
	return con(codes.GET, "state", append(options, number(message.Observe, 0))...)
}

// version returns a state that shows its number in every block.
func version(n, size int) []byte { return bytes.Repeat(fmt.Appendf(nil, "%04d", n), size/4) }

func versionOf(t *testing.T, res coapnet.Response, size int) int {
	t.Helper()
	n, _ := strconv.Atoi(string(res.Payload[:min(4, len(res.Payload))]))
	if !bytes.Equal(res.Payload, version(n, size)) {
		t.Fatalf("notification %v is not one whole state: %.200q", res.Code, res.Payload)
	}
	return n
}

func TestObserveOverEveryTransport(t *testing.T) {
	for _, transport := range transports() {
		a := newApp(version(0, 200))
		_, client := connect(t, transport, a, coapnet.Options{}, coapnet.ClientOptions{BlockSize: 64})
		ctx, cancel := context.WithCancel(deadline(t))
		notifications, ended := observe(ctx, client, request(codes.FETCH, "state", letters(1, 150)))
		for n := range 3 {
			if got := versionOf(t, receive(t, notifications), 200); got != n {
				t.Errorf("%s: notification %d has state %d", transport, n, got)
			}
			a.set(version(n+1, 200))
		}
		cancel()
		if err := receive(t, ended); !errors.Is(err, context.Canceled) {
			t.Errorf("%s: Observe = %v", transport, err)
		}
		eventually(t, "the source is closed", func() bool { return a.closed.Load() == 1 })
	}
}

func TestObserverEndsOnTheLatestStateOverALossyLink(t *testing.T) {
	t.Parallel()
	for _, size := range []int{4, 3000} {
		a := newApp(version(0, size))
		_, address := coaptest.Serve(t, a, coapnet.Options{Timing: coaptest.Timing()})
		relay := coaptest.NewRelay(t, address, coaptest.Lossy(3))
		client := newClient(t, coapnet.UDP, relay.Addr(), coapnet.ClientOptions{Timing: coaptest.Timing()})
		notifications, _ := observe(deadline(t), client, request(codes.GET, "state", nil))
		const last = 200
		go func() {
			for n := 1; n <= last; n++ {
				a.set(version(n, size))
				time.Sleep(time.Millisecond)
			}
		}()
		for previous := -1; previous != last; {
			n := versionOf(t, receive(t, notifications), size)
			if n <= previous {
				t.Fatalf("state %d came after %d", n, previous)
			}
			previous = n
		}
	}
}

// counter is a queue of events that are all waiting from the start.
type counter struct{ sent, last, size int }

func (c *counter) Close() {}

func (c *counter) Next(context.Context) (coapnet.Response, bool) {
	if c.sent++; c.sent > c.last {
		return coapnet.Response{Code: codes.NotFound}, true
	}
	return coapnet.Response{Code: codes.Content, Payload: version(c.sent, c.size)}, true
}

func TestQueuedEventsAllArrive(t *testing.T) {
	t.Parallel()
	for _, transport := range transports() {
		for _, size := range []int{4, 40} {
			const last = 300
			_, client := connect(t, transport, coapnet.HandlerFunc(func(_ context.Context, req *coapnet.Request) coapnet.Response {
				req.Wake()
				return coapnet.Response{Code: codes.Content, Payload: version(0, size), Source: &counter{last: last, size: size}}
			}), coapnet.Options{Timing: coapnet.Timing{AckTimeout: 250 * time.Millisecond}}, coapnet.ClientOptions{BlockSize: 16})
			notifications, ended := observe(deadline(t), client, request(codes.GET, "events", nil))
			for n := range last + 1 {
				if got := versionOf(t, receive(t, notifications), size); got != n {
					t.Fatalf("%s: event %d came in place of %d", transport, got, n)
				}
			}
			if final, err := receive(t, notifications), receive(t, ended); final.Code != codes.NotFound || err != nil {
				t.Errorf("%s: ended with %v, %v", transport, final.Code, err)
			}
		}
	}
}

func TestWhatEndsAnObservation(t *testing.T) {
	for name, end := range map[string]func(*app, *device){
		"reset": func(a *app, d *device) {
			a.set(nil)
			d.write(empty(message.Reset, d.read().MessageID).bytes())
		},
		"deregistration": func(_ *app, d *device) { d.ask(con(codes.GET, "state", number(message.Observe, 1)), codes.Content) },
		"error": func(a *app, d *device) {
			a.publish(coapnet.Response{Code: codes.NotFound})
			if d.ack(codes.NotFound).Options.HasOption(message.Observe) {
				d.tb.Error("the final response has an Observe option")
			}
		},
		"panic": func(a *app, d *device) {
			a.set([]byte("panic"))
			d.ack(codes.InternalServerError)
		},
	} {
		t.Run(name, func(t *testing.T) {
			a := newApp(nil)
			server, address := serveCalm(t, a, coapnet.Options{})
			d := newDevice(t, address)
			d.ask(register(), codes.Content)
			end(a, d)
			eventually(t, "the source is closed", func() bool { return a.closed.Load() == 1 && server.Stats().Observers == 0 })
			a.set([]byte("unheard"))
			d.ping()
		})
	}
}

func TestRegisteringAgainReplaces(t *testing.T) {
	a := newApp(nil)
	server, address := serveCalm(t, a, coapnet.Options{Limits: coapnet.Limits{PeerObservers: 1}})
	d := newDevice(t, address)
	first, second := d.ask(register(), codes.Content), d.ask(register(), codes.Content)
	if d.ask(register().token("more"), codes.Content).Options.HasOption(message.Observe) {
		t.Error("an observer past the limit was accepted")
	}
	a.set(nil)
	third := d.ack(codes.Content)
	if a, b, c := first.number(message.Observe), second.number(message.Observe), third.number(message.Observe); a < 0 || a >= b || b >= c {
		t.Errorf("Observe values %d, %d, %d do not rise", a, b, c)
	}
	eventually(t, "one source is left", func() bool { return a.closed.Load() == 1 && server.Stats().Observers == 1 })
}

func TestDeadObserversAreDropped(t *testing.T) {
	for name, probe := range map[string]time.Duration{"by a notification": 0, "by a ping": 10 * time.Millisecond} {
		a := newApp(nil)
		_, address := serveCalm(t, a, coapnet.Options{Timing: coapnet.Timing{AckTimeout: time.Millisecond, Separate: time.Hour, Probe: probe}})
		newDevice(t, address).ask(register(), codes.Content)
		if probe == 0 {
			a.set(nil)
		}
		eventually(t, "dropped "+name, func() bool { return a.closed.Load() == 1 })
	}
}

func TestSilentObserverOutlivesIdlePeers(t *testing.T) {
	t.Parallel()
	for _, transport := range transports() {
		a, ca := newApp(nil), newAuthority(t)
		server := coapnet.NewServer(a, coapnet.Options{Timing: coapnet.Timing{
			ExchangeLifetime: 200 * time.Millisecond, Idle: 200 * time.Millisecond, Probe: 20 * time.Millisecond,
		}})
		address, options := listen(t, server, transport, anyPort, ca.credentials()), ca.admit(transport, coapnet.ClientOptions{})
		notifications, _ := observe(deadline(t), newClient(t, transport, address, options), request(codes.GET, "state", nil))
		receive(t, notifications)
		do(t, newClient(t, transport, address, options), request(codes.GET, "echo", nil), codes.Content)
		eventually(t, "the idle peer goes", func() bool { return server.Stats().Peers == 1 })
		a.set([]byte("news"))
		if got := receive(t, notifications); string(got.Payload) != "news" || a.closed.Load() != 0 {
			t.Errorf("%s: got %q; %d sources closed", transport, got.Payload, a.closed.Load())
		}
	}
}

func TestUnfetchedNotificationHoldsTheNextOnlyForAWhile(t *testing.T) {
	a := newApp(version(0, 40))
	_, address := serveCalm(t, a, coapnet.Options{Timing: coapnet.Timing{AckTimeout: 5 * time.Millisecond, Separate: time.Hour}})
	d := newDevice(t, address)
	d.ask(register(block2(0)), codes.Content)
	a.set(version(1, 40))
	if got := d.ack(codes.Content); !bytes.Equal(got.Payload, version(1, 16)) {
		t.Errorf("got %q", got.Payload)
	}
}

func TestLargeNotificationsOnOneURITakeTurns(t *testing.T) {
	a := newApp(nil)
	_, address := serveCalm(t, a, coapnet.Options{})
	d := newDevice(t, address)
	for _, id := range []string{"a", "b"} {
		d.ask(con(codes.FETCH, "state", number(message.Observe, 0), block2(0)).token(id).with(id), codes.Content)
	}
	a.set(version(1, 20))
	first := d.ack(codes.Content)
	for range 10 {
		d.ping()
	}
	d.send(con(codes.FETCH, "state", block2(1)))
	block, second := d.read(), d.read()
	if block.Type == message.Confirmable {
		block, second = second, block
	}
	if string(block.Payload) != "0001" || second.Type != message.Confirmable || bytes.Equal(first.Token, second.Token) {
		t.Errorf("got %v, then %v", block, second)
	}
}

func TestDeregistrationsDoNotUseUpTransfers(t *testing.T) {
	_, address := serveCalm(t, newApp(letters(1, 2000)), coapnet.Options{Limits: coapnet.Limits{PeerTransfers: 1}})
	d := newDevice(t, address)
	d.ask(con(codes.GET, "a", number(message.Observe, 1)), codes.Content)
	d.ask(con(codes.GET, "b"), codes.Content)
}

func TestDeafObserverDelaysNoOther(t *testing.T) {
	a := newApp(nil)
	_, address := serveCalm(t, a, coapnet.Options{})
	newDevice(t, address).ask(register(), codes.Content)
	d := newDevice(t, address)
	d.ask(register(), codes.Content)
	for range 3 {
		a.set(nil)
		d.ack(codes.Content)
	}
}

func TestClientRefreshesWithoutRepeating(t *testing.T) {
	a := newApp([]byte("same"))
	var refreshes atomic.Int32
	_, client := connect(t, coapnet.UDP, coapnet.HandlerFunc(func(ctx context.Context, req *coapnet.Request) coapnet.Response {
		if refreshes.Add(1) == 4 {
			a.set([]byte("missed"))
		}
		return a.ServeCoAP(ctx, req)
	}), coapnet.Options{}, coapnet.ClientOptions{Refresh: time.Millisecond})
	notifications, _ := observe(deadline(t), client, request(codes.GET, "state", nil))
	if first, second := receive(t, notifications), receive(t, notifications); string(first.Payload) != "same" || string(second.Payload) != "missed" {
		t.Errorf("got %q and %q", first.Payload, second.Payload)
	}
}

func TestLargeRegistrationCountsAsSeveral(t *testing.T) {
	for _, limits := range []coapnet.Limits{{Observers: 5}, {PeerObservers: 5}} {
		_, address := serveCalm(t, newApp(nil), coapnet.Options{Limits: limits})
		d := newDevice(t, address)
		observes := func(token string, value, size int) bool {
			m := con(codes.FETCH, "state", number(message.Observe, value)).token(token).with(string(letters(1, size)))
			return d.ask(m, codes.Content).number(message.Observe) >= 0
		}
		if !observes("a", 0, 1000) || observes("b", 0, 1000) || !observes("c", 0, 10) || observes("a", 1, 1000) || !observes("b", 0, 1000) {
			t.Errorf("%+v: the wrong registrations were accepted", limits)
		}
	}
}
