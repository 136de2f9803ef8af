package coapnet_test

import (
	"strings"
	"testing"
	"time"

	"github.com/plgd-dev/go-coap/v3/message"
	"github.com/plgd-dev/go-coap/v3/message/codes"

	"github.com/yanggate/yanggate/internal/coapnet"
)

const sixteen = "0123456789abcdef"

func TestBlocksComeFromOneSnapshot(t *testing.T) {
	a := newApp([]byte(sixteen + "old"))
	_, address := serveCalm(t, a, coapnet.Options{})
	d := newDevice(t, address)
	first := d.ask(con(codes.FETCH, "state", block2(0)).with("question"), codes.Content)
	a.set([]byte(sixteen + "new"))
	for range 2 { // as libcoap asks, and then once more
		last := d.ask(con(codes.FETCH, "state", block2(1)).token("other"), codes.Content)
		if string(last.Payload) != "old" || last.text(message.ETag) != first.text(message.ETag) || last.number(message.Block2) != 1<<4 {
			t.Errorf("last block = %q with options %v", last.Payload, last.Options)
		}
	}
	if first.number(message.Size2) != 19 || first.text(message.ETag) == "" || a.runs.Load() != 1 {
		t.Errorf("first block has options %v; %d runs", first.Options, a.runs.Load())
	}
	d.ask(con(codes.FETCH, "state", block2(2)), codes.BadRequest)
	if next := d.ask(con(codes.FETCH, "state", block2(0)), codes.Content); next.text(message.ETag) == first.text(message.ETag) {
		t.Error("another state has the same ETag")
	}
}

func TestOpenTransfersAreToldApart(t *testing.T) {
	_, address := serveCalm(t, newApp(nil), coapnet.Options{})
	for name, followUp := range map[string]func(id string) msg{
		"payload": func(id string) msg { return con(codes.FETCH, "echo", block2(1)).with(sixteen + id) },
		"token":   func(id string) msg { return con(codes.FETCH, "echo", block2(1)).token(id) },
		"tag":     func(id string) msg { return con(codes.FETCH, "echo", block2(1), option(message.RequestTag, id)) },
	} {
		d := newDevice(t, address)
		for _, id := range []string{"a", "b"} {
			m := con(codes.FETCH, "echo", block2(0)).with(sixteen + id).token(id)
			if name == "tag" {
				m.Options = append(m.Options, option(message.RequestTag, id))
			}
			d.ask(m, codes.Content)
		}
		for _, id := range []string{"a", "b"} {
			if got := d.ask(followUp(id), codes.Content); string(got.Payload) != id {
				t.Errorf("by %s: transfer %s got %q", name, id, got.Payload)
			}
		}
	}
}

func TestSnapshotsThatCouldBeMixedHaveDifferentETags(t *testing.T) {
	a := newApp(nil)
	_, address := serveCalm(t, a, coapnet.Options{})
	d := newDevice(t, address)
	fetch := func(question string) string {
		a.publish(coapnet.Response{Code: codes.Content, ETag: []byte("v1"), Payload: []byte(sixteen + question)})
		return d.ask(con(codes.FETCH, "state", block2(0)).with(question), codes.Content).text(message.ETag)
	}
	if first, again, other := fetch("a"), fetch("a"), fetch("b"); first != "v1" || again != "v1" || other == "v1" {
		t.Errorf("ETags = %q, %q, %q", first, again, other)
	}
}

func TestExpiredTransferIsNotRunAgain(t *testing.T) {
	a := newApp(nil)
	server, address := serveCalm(t, a, coapnet.Options{Timing: coapnet.Timing{Transfer: 10 * time.Millisecond}})
	d := newDevice(t, address)
	d.ask(con(codes.POST, "echo", block2(0)).with(sixteen+"x"), codes.Content)
	d.ask(con(codes.PUT, "echo", block1(0, true)).with(sixteen), codes.Continue)
	eventually(t, "the transfers expire", func() bool { return server.Stats().TransferBytes == 0 })
	d.ask(con(codes.POST, "echo", block2(1)), codes.RequestEntityIncomplete)
	d.ask(con(codes.PUT, "echo", block1(1, false)).with("x"), codes.RequestEntityIncomplete)
	if a.runs.Load() != 1 {
		t.Errorf("ran %d times", a.runs.Load())
	}
}

func TestUploadSequence(t *testing.T) {
	a := newApp(nil)
	_, address := serveCalm(t, a, coapnet.Options{})
	d := newDevice(t, address)
	d.ask(con(codes.PUT, "echo", block1(0, true)).with("short"), codes.BadRequest)
	d.ask(con(codes.PUT, "echo", block1(0, true)).with(strings.ToUpper(sixteen)), codes.Continue)
	d.ask(con(codes.PUT, "echo", block1(0, true), number(message.ContentFormat, 60)).with(sixteen), codes.Continue)
	d.ask(con(codes.PUT, "echo", block1(2, true)).with(sixteen), codes.RequestEntityIncomplete)
	d.ask(con(codes.PUT, "echo", block1(1, true), number(message.ContentFormat, 50)).with(sixteen), codes.RequestEntityIncomplete)
	d.ask(con(codes.PUT, "echo", block1(1, true)).with(sixteen), codes.Continue)
	d.ask(con(codes.PUT, "echo", block1(1, true)).with(sixteen), codes.Continue)
	last := con(codes.PUT, "echo", block1(2, false), number(message.Block2, 6)).with("end")
	got := d.ask(last, codes.Content)
	if string(got.Payload) != sixteen+sixteen+"end" || got.number(message.Block1) != 2<<4 || got.number(message.ContentFormat) != 60 {
		t.Errorf("got %q with options %v", got.Payload, got.Options)
	}
	if d.ask(last, codes.RequestEntityIncomplete); a.runs.Load() != 1 {
		t.Errorf("ran %d times", a.runs.Load())
	}
}

func TestBodyLimit(t *testing.T) {
	server, address := serveCalm(t, newApp(nil), coapnet.Options{Limits: coapnet.Limits{Body: 20}})
	d := newDevice(t, address)
	d.ask(con(codes.PUT, "x").with(sixteen+"four"), codes.Content)
	d.ask(con(codes.PUT, "x", block1(0, true)).with(sixteen), codes.Continue)
	for _, m := range []msg{
		con(codes.PUT, "x", block1(1, false)).with("five!"),
		con(codes.PUT, "x", block1(0, true), number(message.Size1, 1<<30)).with(sixteen),
		con(codes.PUT, "x").with(sixteen + "five!"),
	} {
		if got := d.ask(m, codes.RequestEntityTooLarge); got.number(message.Size1) != 20 {
			t.Errorf("Size1 = %d", got.number(message.Size1))
		}
	}
	if got := server.Stats(); got.Transfers != 0 || got.TransferBytes != 0 {
		t.Errorf("stats = %+v", got)
	}
}

func TestTransferLimits(t *testing.T) {
	for name, test := range map[string]struct {
		limits coapnet.Limits
		other  codes.Code
	}{
		"count":      {coapnet.Limits{PeerTransfers: 2}, codes.Continue},
		"peer bytes": {coapnet.Limits{PeerTransferBytes: 40}, codes.Continue},
		"all bytes":  {coapnet.Limits{PeerTransferBytes: 1000, TransferBytes: 40}, codes.ServiceUnavailable},
	} {
		t.Run(name, func(t *testing.T) {
			_, address := serveCalm(t, newApp(letters(1, 100)), coapnet.Options{Limits: test.limits})
			d := newDevice(t, address)
			start := func(path string) msg { return con(codes.PUT, path, block1(0, true)).with(sixteen) }
			d.ask(start("a"), codes.Continue)
			d.ask(start("b"), codes.Continue)
			d.ask(start("c"), codes.ServiceUnavailable)
			d.ask(con(codes.GET, "state", block2(0)), codes.ServiceUnavailable)
			newDevice(t, address).ask(start("a"), test.other)
		})
	}
}

func TestWriteThatRanIsNotCalledUnavailable(t *testing.T) {
	_, address := serveCalm(t, newApp(letters(1, 5000)), coapnet.Options{Limits: coapnet.Limits{TransferBytes: 100}})
	newDevice(t, address).ask(con(codes.POST, "state"), codes.InternalServerError)
}

func TestReadMayStartAtAnyBlock(t *testing.T) {
	for name, read := range map[string]func(num int) msg{
		"GET":   func(num int) msg { return con(codes.GET, "state", block2(num), number(message.Observe, 0)) },
		"FETCH": func(num int) msg { return con(codes.FETCH, "state", block2(num)).with("question") },
	} {
		t.Run(name, func(t *testing.T) {
			a := newApp([]byte(sixteen + strings.ToUpper(sixteen) + "old"))
			server, address := serveCalm(t, a, coapnet.Options{})
			d := newDevice(t, address)
			middle := d.ask(read(1), codes.Content)
			a.set([]byte(sixteen + sixteen + "new"))
			last := d.ask(read(2), codes.Content)
			if got := string(middle.Payload) + string(last.Payload); got != strings.ToUpper(sixteen)+"old" || middle.number(message.Block2) != 1<<4|8 {
				t.Errorf("got %q with options %v", got, middle.Options)
			}
			newer := newDevice(t, address).ask(read(2), codes.Content)
			if etag := newer.text(message.ETag); string(newer.Payload) != "new" || etag == "" || etag == last.text(message.ETag) {
				t.Errorf("another state gave %q with options %v", newer.Payload, newer.Options)
			}
			newDevice(t, address).ask(read(3), codes.BadRequest)
			if got := server.Stats(); got.Observers+got.Transfers != 0 {
				t.Errorf("left %+v", got)
			}
			a.set([]byte("short"))
			newDevice(t, address).ask(read(1), codes.BadRequest)
			a.publish(coapnet.Response{Code: codes.NotFound, Payload: []byte(sixteen + "gone")})
			if got := newDevice(t, address).ask(read(1), codes.NotFound); got.number(message.Block2) > 0 {
				t.Errorf("an error has options %v", got.Options)
			}
		})
	}
}

func TestFetchWithoutItsPayloadCannotStartAtALaterBlock(t *testing.T) {
	_, address := serveCalm(t, newApp(letters(1, 100)), coapnet.Options{})
	d := newDevice(t, address)
	d.ask(con(codes.FETCH, "state", block2(1)), codes.RequestEntityIncomplete)
	d.ask(con(codes.FETCH, "state", block2(1), block1(1, false)).with("tail"), codes.RequestEntityIncomplete)
}

func TestPollingOneBlockDoesNotKeepAnOldState(t *testing.T) {
	a := newApp([]byte(sixteen + "old"))
	_, address := serveCalm(t, a, coapnet.Options{Timing: coapnet.Timing{Transfer: 500 * time.Millisecond}})
	d := newDevice(t, address)
	d.ask(con(codes.GET, "state", block2(0)), codes.Content)
	a.set([]byte(sixteen + "new"))
	eventually(t, "the new state shows", func() bool { return string(d.ask(con(codes.GET, "state", block2(1)), codes.Content).Payload) == "new" })
}
