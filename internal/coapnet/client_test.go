package coapnet_test

import (
	"bytes"
	"context"
	"errors"
	"net"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/plgd-dev/go-coap/v3/message"
	"github.com/plgd-dev/go-coap/v3/message/codes"

	"github.com/yanggate/yanggate/internal/coapnet"
	"github.com/yanggate/yanggate/internal/coapnet/coaptest"
)

// script is a server that answers each request with the datagrams that it returns.
type script func(req msg) [][]byte

func (s script) serve(t *testing.T) string {
	socket := must(net.ListenPacket("udp", anyPort))
	t.Cleanup(func() { socket.Close() })
	go func() {
		for {
			buffer := make([]byte, 2048)
			n, from, err := socket.ReadFrom(buffer)
			if err != nil {
				return
			}
			if req := decode(buffer[:n]); req.Code != codes.Empty {
				for _, reply := range s(req) {
					_, _ = socket.WriteTo(reply, from)
				}
			}
		}
	}()
	return socket.LocalAddr().String()
}

func (m msg) reply(code codes.Code, options ...message.Option) msg {
	return msg{message.Message{Type: message.Acknowledgement, MessageID: m.MessageID, Token: m.Token, Code: code, Options: options}}
}

func answering(answer func(req msg) msg) script {
	return func(req msg) [][]byte { return [][]byte{answer(req).bytes()} }
}

func TestClientErrorsNameTheirKind(t *testing.T) {
	t.Parallel()
	more := func(req msg) message.Option { return number(message.Block2, max(req.number(message.Block2), 0)|8) }
	for name, test := range map[string]struct {
		server script
		want   error
	}{
		"silence":       {func(msg) [][]byte { return nil }, coapnet.ErrSilent},
		"only an ACK":   {answering(func(m msg) msg { return empty(message.Acknowledgement, m.MessageID) }), coapnet.ErrSilent},
		"reset":         {answering(func(m msg) msg { return empty(message.Reset, m.MessageID) }), coapnet.ErrRefused},
		"not CoAP":      {func(msg) [][]byte { return [][]byte{[]byte("\x00what?")} }, coapnet.ErrGarbled},
		"malformed":     {func(m msg) [][]byte { return [][]byte{append(m.reply(codes.Content).bytes(), 0xff)} }, coapnet.ErrGarbled},
		"another token": {answering(func(m msg) msg { return m.reply(codes.Content).token("x") }), coapnet.ErrGarbled},
		"critical":      {answering(func(m msg) msg { return m.reply(codes.Content, option(9, "")) }), coapnet.ErrGarbled},
		"short block":   {answering(func(m msg) msg { return m.reply(codes.Content, more(m)).with("x") }), coapnet.ErrGarbled},
		"wrong block":   {answering(func(m msg) msg { return m.reply(codes.Content, block2(1)).with("x") }), coapnet.ErrGarbled},
		"endless":       {answering(func(m msg) msg { return m.reply(codes.Content, more(m)).with(sixteen) }), coapnet.ErrTooLarge},
		"ever changing": {answering(func(m msg) msg {
			return m.reply(codes.Content, more(m), option(message.ETag, string(m.Token))).with(sixteen)
		}), coapnet.ErrGarbled},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			options := coapnet.ClientOptions{MaxBody: 100}
			switch name {
			case "silence", "only an ACK":
				options.Timing = coapnet.Timing{AckTimeout: time.Millisecond, ExchangeLifetime: 10 * time.Millisecond}
			case "not CoAP":
				options.Timing = coapnet.Timing{AckTimeout: 30 * time.Millisecond}
			}
			_, err := newClient(t, coapnet.UDP, test.server.serve(t), options).Do(deadline(t), request(codes.GET, "x", nil))
			if !errors.Is(err, test.want) || errors.Is(err, context.DeadlineExceeded) {
				t.Errorf("Do = %v, want %v", err, test.want)
			}
		})
	}
}

func TestClientDeadlineAndClose(t *testing.T) {
	t.Parallel()
	for _, transport := range transports() {
		a := newApp(nil)
		_, client := connect(t, transport, a, coapnet.Options{}, coapnet.ClientOptions{})
		ctx, cancel := context.WithTimeout(context.Background(), 20*time.Millisecond)
		if _, err := client.Do(ctx, request(codes.GET, "slow", nil)); !errors.Is(err, coapnet.ErrSilent) || !errors.Is(err, context.DeadlineExceeded) {
			t.Errorf("%s: Do = %v", transport, err)
		}
		cancel()
		close(a.release)
		notifications, ended := observe(deadline(t), client, request(codes.GET, "state", nil))
		receive(t, notifications)
		client.Close()
		if err := receive(t, ended); !errors.Is(err, coapnet.ErrClientClosed) {
			t.Errorf("%s: Observe = %v", transport, err)
		}
		if err := client.Ping(deadline(t)); !errors.Is(err, coapnet.ErrClientClosed) {
			t.Errorf("%s: Ping = %v", transport, err)
		}
	}
}

func TestClientReconnects(t *testing.T) {
	ca := newAuthority(t)
	for _, transport := range transports() {
		first := coapnet.NewServer(newApp(nil), coapnet.Options{})
		address := listen(t, first, transport, anyPort, ca.credentials())
		client := newClient(t, transport, address, ca.admit(transport, coapnet.ClientOptions{}))
		do(t, client, request(codes.GET, "echo", nil), codes.Content)
		if err := first.Shutdown(deadline(t)); err != nil {
			t.Fatal(err)
		}
		if err := client.Ping(deadline(t)); !errors.Is(err, coapnet.ErrRefused) {
			t.Errorf("%s: Ping of a closed port = %v", transport, err)
		}
		listen(t, coapnet.NewServer(newApp(nil), coapnet.Options{}), transport, address, ca.credentials())
		do(t, client, request(codes.GET, "echo", nil), codes.Content)
	}
}

func TestClientFollowsTheServersBlockSize(t *testing.T) {
	var mu sync.Mutex
	var body []byte
	address := answering(func(req msg) msg {
		mu.Lock()
		defer mu.Unlock()
		b := req.number(message.Block1)
		switch {
		case len(req.Payload) > 64:
			return req.reply(codes.RequestEntityTooLarge, number(message.Block1, 2))
		case b>>4*(16<<(b&7)) != len(body):
			return req.reply(codes.RequestEntityIncomplete)
		}
		if body = append(body, req.Payload...); b&8 != 0 {
			return req.reply(codes.Continue, block1(b>>4, true))
		}
		return req.reply(codes.Changed).with(string(body))
	}).serve(t)
	want := letters(1, 200)
	if got := do(t, newClient(t, coapnet.UDP, address, coapnet.ClientOptions{}), request(codes.PUT, "x", want), codes.Changed); !bytes.Equal(got.Payload, want) {
		t.Errorf("the server got %q", got.Payload)
	}
}

func TestClientRestartsOnlyReads(t *testing.T) {
	for method, want := range map[codes.Code]int32{codes.GET: 1 + 3, codes.POST: 1} {
		var starts atomic.Int32
		address := answering(func(req msg) msg {
			if req.number(message.Block2) > 0 {
				return req.reply(codes.RequestEntityIncomplete)
			}
			starts.Add(1)
			return req.reply(codes.Content, number(message.Block2, 8)).with(sixteen)
		}).serve(t)
		_, err := newClient(t, coapnet.UDP, address, coapnet.ClientOptions{}).Do(deadline(t), request(method, "x", nil))
		if err == nil || starts.Load() != want {
			t.Errorf("%v started %d times, want %d: %v", method, starts.Load(), want, err)
		}
	}
}

func TestClientDropsOvertakenNotifications(t *testing.T) {
	address := script(func(req msg) [][]byte {
		replies := [][]byte{req.reply(codes.Content, number(message.Observe, 1<<24-2)).with("a").bytes()}
		for i, m := range []msg{
			req.reply(codes.Content, number(message.Observe, 1)).with("c"),
			req.reply(codes.Content, number(message.Observe, 1<<24-1)).with("b"),
			req.reply(codes.Content, number(message.Observe, 1)).with("c"),
			req.reply(codes.NotFound).with("d"),
		} {
			m.Type, m.MessageID = message.NonConfirmable, int32(i)
			replies = append(replies, m.bytes())
		}
		return replies
	}).serve(t)
	var got []byte
	err := newClient(t, coapnet.UDP, address, coapnet.ClientOptions{}).Observe(deadline(t), request(codes.GET, "x", nil), func(res coapnet.Response) error {
		got = append(got, res.Payload...)
		return nil
	})
	if string(got) != "acd" || err != nil {
		t.Errorf("got %q, %v", got, err)
	}
}

func TestNewClientRejects(t *testing.T) {
	for url, options := range map[string]coapnet.ClientOptions{
		"http://localhost":          {},
		"coap://":                   {},
		"coap://localhost/c":        {},
		"coap://localhost":          {BlockSize: 100},
		"coap://localhost:1":        {PSKIdentity: "a", PSK: []byte("b")},
		"coaps://localhost":         {PSK: []byte("b")},
		"coap://a:secret@localhost": {},
	} {
		if _, err := coapnet.NewClient(url, options); err == nil || strings.Contains(err.Error(), "secret") {
			t.Errorf("NewClient(%s, %+v) = %v", url, options, err)
		}
	}
}

func TestAThousandClientsAtOnce(t *testing.T) {
	t.Parallel()
	const clients = 1000
	server, address := coaptest.Serve(t, newApp(nil), coapnet.Options{})
	ctx := deadline(t)
	var all sync.WaitGroup
	for i := range uint64(clients) {
		client := newClient(t, coapnet.UDP, address, coapnet.ClientOptions{Timing: coapnet.Timing{AckTimeout: 200 * time.Millisecond, MaxRetransmit: 20}})
		all.Go(func() {
			body := letters(i, 20)
			if res, err := client.Do(ctx, request(codes.POST, "echo", body)); err != nil || !bytes.Equal(res.Payload, body) {
				t.Errorf("client %d got %q, %v", i, res.Payload, err)
			}
		})
	}
	all.Wait()
	if got := server.Stats(); got.Peers != clients || got.Requests != clients {
		t.Errorf("stats = %+v", got)
	}
}

func TestCredentialsThatWouldGoUnusedAreRefused(t *testing.T) {
	pool := newAuthority(t).pool
	for url, options := range map[string]coapnet.ClientOptions{
		"coap://127.0.0.1":     {RootCAs: pool},
		"coap+tcp://127.0.0.1": {ServerName: "probe"},
		"coaps://127.0.0.1":    {PSKIdentity: deviceName, PSK: []byte(deviceKey), RootCAs: pool},
	} {
		if _, err := coapnet.NewClient(url, options); err == nil {
			t.Errorf("%s took %+v", url, options)
		}
	}
}
