package coapnet_test

import (
	"testing"
	"time"

	"github.com/plgd-dev/go-coap/v3/message"
	"github.com/plgd-dev/go-coap/v3/message/codes"

	"github.com/yanggate/yanggate/internal/coapnet"
)

func serveLimited(t *testing.T, a *app, options coapnet.Options) (*coapnet.Server, string) {
	server := coapnet.NewServer(a, options)
	server.LimitLoopback()
	return server, listen(t, server, coapnet.UDP, anyPort, coapnet.Credentials{})
}

func TestUnverifiedAddressIsChallenged(t *testing.T) {
	for name, test := range map[string]struct {
		request msg
		state   int
	}{
		"shortest request": {msg{message.Message{Code: codes.GET}}, 100},
		"large read":       {con(codes.GET, "state"), 500},
		"block-wise read":  {con(codes.GET, "state"), 5000},
		"write":            {con(codes.POST, "state"), 0},
		"registration":     {con(codes.GET, "state", number(message.Observe, 0)), 0},
	} {
		t.Run(name, func(t *testing.T) {
			a := newApp(letters(1, test.state))
			server, address := serveLimited(t, a, coapnet.Options{Timing: coapnet.Timing{AckTimeout: time.Hour}})
			d, m := newDevice(t, address), test.request
			echo := d.ask(m, codes.Unauthorized).text(message.Echo)
			if got := server.Stats(); d.received > 3*d.sent || got.TransferBytes+got.Observers != 0 || test.state == 0 && a.runs.Load() != 0 {
				t.Errorf("%d bytes drew %d, ran %d times and left %+v", d.sent, d.received, a.runs.Load(), got)
			}
			m.Options = append(m.Options, option(message.Echo, echo))
			newDevice(t, address).ask(m, codes.Unauthorized)
			d.ask(m, codes.Content)
			d.ask(test.request, codes.Content)
		})
	}
}

func TestNoChallengeWhereNoneIsDue(t *testing.T) {
	_, address := serveLimited(t, newApp([]byte("small")), coapnet.Options{Timing: coapnet.Timing{AckTimeout: time.Hour}})
	newDevice(t, address).ask(con(codes.GET, "state"), codes.Content)
	_, address = serveLimited(t, newApp(letters(1, 1000)), coapnet.Options{NoEcho: true, Timing: coapnet.Timing{AckTimeout: time.Hour}})
	newDevice(t, address).ask(con(codes.POST, "state"), codes.Content)
}

func TestRetransmissionsCountAgainstTheLimit(t *testing.T) {
	a := newApp([]byte("ten bytes!"))
	server, address := serveLimited(t, a, coapnet.Options{Timing: coapnet.Timing{AckTimeout: time.Millisecond}})
	d := newDevice(t, address)
	d.send(con(codes.GET, "slow"))
	d.expect(message.Acknowledgement, codes.Empty)
	close(a.release)
	d.expect(message.Confirmable, codes.Content)
	eventually(t, "the tries are spent", func() bool { return server.Stats().Retransmissions == 4 })
	d.ping()
}

func TestUnverifiedPeersAreEvictedFirst(t *testing.T) {
	a := newApp(nil)
	_, address := serveLimited(t, a, coapnet.Options{Limits: coapnet.Limits{Peers: 2}, Timing: coapnet.Timing{AckTimeout: time.Hour}})
	d := newDevice(t, address)
	echo := d.ask(con(codes.POST, "state"), codes.Unauthorized).text(message.Echo)
	write := d.send(con(codes.POST, "state", option(message.Echo, echo)))
	d.expect(message.Acknowledgement, codes.Content)
	for range 5 {
		newDevice(t, address).ask(con(codes.POST, "state"), codes.Unauthorized)
	}
	d.write(write.bytes())
	if d.read(); a.runs.Load() != 1 {
		t.Errorf("ran %d times", a.runs.Load())
	}
}

func TestSmallEditNeedsNoEcho(t *testing.T) {
	a := newApp(nil)
	_, address := serveLimited(t, a, coapnet.Options{Timing: coapnet.Timing{AckTimeout: time.Hour}})
	for _, method := range []codes.Code{codes.PUT, codes.DELETE, codes.IPATCH} {
		for _, test := range []struct {
			ran, sent codes.Code
			size      int
		}{
			{codes.Changed, codes.Changed, 0},
			{codes.Changed, codes.Changed, 500}, // a challenge would have it run twice
			{codes.Changed, codes.Changed, 5000},
			{codes.GatewayTimeout, codes.GatewayTimeout, 500},
			{codes.BadRequest, codes.Unauthorized, 500},
			{codes.BadRequest, codes.Unauthorized, 5000},
		} {
			a.publish(coapnet.Response{Code: test.ran, Payload: letters(1, test.size)})
			d := newDevice(t, address)
			if d.ask(con(method, "state"), test.sent); d.received > 3*d.sent {
				t.Errorf("%v: %d bytes drew %d", method, d.sent, d.received)
			}
		}
	}
}

func TestUnverifiedAddressesLeaveHandlersToOthers(t *testing.T) {
	a := newApp(nil)
	_, address := serveLimited(t, a, coapnet.Options{Limits: coapnet.Limits{Requests: 2}, Timing: coapnet.Timing{AckTimeout: time.Hour}})
	defer close(a.release)
	for range 2 {
		newDevice(t, address).send(con(codes.GET, "slow"))
	}
	d := newDevice(t, address)
	echo := d.ask(con(codes.GET, "state"), codes.Unauthorized).text(message.Echo)
	d.ask(con(codes.GET, "state", option(message.Echo, echo)), codes.Content)
}
