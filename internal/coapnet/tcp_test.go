package coapnet_test

import (
	"io"
	"net"
	"testing"
	"time"

	"github.com/plgd-dev/go-coap/v3/message"
	"github.com/plgd-dev/go-coap/v3/message/codes"
	"github.com/plgd-dev/go-coap/v3/tcp/coder"

	"github.com/yanggate/yanggate/internal/coapnet"
)

const csm = "\x00\xe1"

// converse sends data on a new connection and returns all that comes until the server closes it.
func converse(address, data string) []message.Message {
	conn := must(net.Dial("tcp", address))
	defer conn.Close()
	_ = conn.SetDeadline(time.Now().Add(patience))
	must(io.WriteString(conn, data))
	var messages []message.Message
	for rest := must(io.ReadAll(conn)); len(rest) > 0; {
		m := message.Message{Options: make(message.Options, 0, 8)}
		rest = rest[must(coder.DefaultCoder.Decode(rest, &m)):]
		messages = append(messages, m)
	}
	return messages
}

func TestBrokenStreamIsAborted(t *testing.T) {
	address := listen(t, coapnet.NewServer(newApp(nil), coapnet.Options{}), coapnet.TCP, anyPort, coapnet.Credentials{})
	for name, data := range map[string]string{
		"no CSM":                "\x00\x01",
		"critical signal":       "\x10\xe1\x10",
		"claims two gigabytes":  csm + "\xf0\x7f\x00\x00\x00\x02",
		"token of 9 bytes":      csm + "\x09\x01",
		"marker and no payload": csm + "\x10\x01\xff",
	} {
		if got := converse(address, data); len(got) != 2 || got[0].Code != codes.CSM || got[1].Code != codes.Abort || len(got[1].Payload) == 0 {
			t.Errorf("%s: got %v", name, got)
		}
	}
}

func TestStalledStreamIsClosed(t *testing.T) {
	server := coapnet.NewServer(newApp(nil), coapnet.Options{Timing: coapnet.Timing{Stream: 100 * time.Millisecond}})
	address := listen(t, server, coapnet.TCP, anyPort, coapnet.Credentials{})
	for _, data := range []string{"", csm + "\x50\x01"} {
		if got := converse(address, data); len(got) > 1 {
			t.Errorf("after %q: got %v", data, got)
		}
	}
}

func TestPeerThatDoesNotReadHoldsNoHandler(t *testing.T) {
	a := newApp(make([]byte, 1<<19))
	server := coapnet.NewServer(a, coapnet.Options{})
	address := listen(t, server, coapnet.TCP, anyPort, coapnet.Credentials{})
	deaf := must(net.Dial("tcp", address))
	defer deaf.Close()
	must(io.WriteString(deaf, "\x40\xe1\x23\x10\x00\x00")) // Max-Message-Size is 1 MiB
	for range 32 {
		must(io.WriteString(deaf, "\x00\x01"))
	}
	eventually(t, "every handler has returned", func() bool { return a.runs.Load() == 32 && server.Stats().Running == 0 })
	do(t, newClient(t, coapnet.TCP, address, coapnet.ClientOptions{}), request(codes.GET, "state", nil), codes.Content)
}
