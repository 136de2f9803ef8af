package coapnet_test

import (
	"bytes"
	"encoding/binary"
	"net"
	"slices"
	"testing"
	"time"

	"github.com/plgd-dev/go-coap/v3/message"
	"github.com/plgd-dev/go-coap/v3/message/codes"
	"github.com/plgd-dev/go-coap/v3/udp/coder"
)

// msg is a message built without the package under test.
type msg struct{ message.Message }

func con(code codes.Code, path string, options ...message.Option) msg {
	options = append(options, option(message.URIPath, path))
	return msg{message.Message{Type: message.Confirmable, Code: code, Token: []byte("t"), Options: options}}
}

func empty(kind message.Type, id int32) msg { return msg{message.Message{Type: kind, MessageID: id}} }

func (m msg) with(payload string) msg { m.Payload = []byte(payload); return m }
func (m msg) token(token string) msg  { m.Token = []byte(token); return m }

func (m msg) bytes() []byte {
	m.Options = slices.Clone(m.Options)
	slices.SortStableFunc(m.Options, func(a, b message.Option) int { return int(a.ID) - int(b.ID) })
	data := make([]byte, must(coder.DefaultCoder.Size(m.Message)))
	must(coder.DefaultCoder.Encode(m.Message, data))
	return data
}

// number returns the value of an option, or -1.
func (m msg) number(id message.OptionID) int {
	n, err := m.Options.GetUint32(id)
	if err != nil {
		return -1
	}
	return int(n)
}

func (m msg) text(id message.OptionID) string {
	value, _ := m.Options.GetString(id)
	return value
}

func decode(data []byte) msg {
	m := message.Message{Options: make(message.Options, 0, 16)}
	must(coder.DefaultCoder.Decode(data, &m))
	return msg{m}
}

func option(id message.OptionID, value string) message.Option {
	return message.Option{ID: id, Value: []byte(value)}
}

func number(id message.OptionID, n int) message.Option {
	return message.Option{ID: id, Value: bytes.TrimLeft(binary.BigEndian.AppendUint32(nil, uint32(n)), "\x00")}
}

// block1 and block2 are for blocks of 16 bytes.
func block1(num int, more bool) message.Option {
	if more {
		return number(message.Block1, num<<4|8)
	}
	return number(message.Block1, num<<4)
}

func block2(num int) message.Option { return number(message.Block2, num<<4) }

// device is a UDP peer that does only what the test tells it to.
type device struct {
	tb             testing.TB
	conn           net.Conn
	id             int32
	sent, received int
}

func newDevice(tb testing.TB, address string) *device {
	conn := must(net.Dial("udp", address))
	tb.Cleanup(func() { conn.Close() })
	return &device{tb: tb, conn: conn}
}

func (d *device) write(data []byte) { d.sent += must(d.conn.Write(data)) }

// send sends m under a new message ID, and returns it as sent.
func (d *device) send(m msg) msg {
	d.id++
	m.MessageID = d.id & 0xffff
	d.write(m.bytes())
	return m
}

func (d *device) read() msg {
	d.tb.Helper()
	buffer := make([]byte, 2048)
	_ = d.conn.SetReadDeadline(time.Now().Add(patience))
	n, err := d.conn.Read(buffer)
	if err != nil {
		d.tb.Fatal(err)
	}
	d.received += n
	return decode(buffer[:n])
}

func (d *device) expect(kind message.Type, code codes.Code) msg {
	d.tb.Helper()
	got := d.read()
	if got.Type != kind || got.Code != code {
		d.tb.Fatalf("got %v %v %q, want %v %v", got.Type, got.Code, got.Payload, kind, code)
	}
	return got
}

func (d *device) ask(m msg, want codes.Code) msg {
	d.tb.Helper()
	d.send(m)
	return d.expect(message.Acknowledgement, want)
}

// ack acknowledges the next message, which must be a confirmable one with that code.
func (d *device) ack(want codes.Code) msg {
	d.tb.Helper()
	got := d.expect(message.Confirmable, want)
	d.write(empty(message.Acknowledgement, got.MessageID).bytes())
	return got
}

// ping shows that the server has read all that was sent, and that nothing else came back.
func (d *device) ping() {
	d.tb.Helper()
	ping := d.send(empty(message.Confirmable, 0))
	if got := d.expect(message.Reset, codes.Empty); got.MessageID != ping.MessageID {
		d.tb.Fatalf("reset of message %d, want %d", got.MessageID, ping.MessageID)
	}
}
