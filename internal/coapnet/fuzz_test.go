package coapnet

import (
	"bytes"
	"context"
	"io"
	"net"
	"reflect"
	"sync"
	"testing"
	"time"

	"github.com/plgd-dev/go-coap/v3/message"
	"github.com/plgd-dev/go-coap/v3/message/codes"
)

func discardSocket(tb testing.TB) *net.UDPConn {
	socket, err := net.ListenUDP("udp", &net.UDPAddr{IP: net.IPv4(127, 0, 0, 1)})
	if err != nil {
		tb.Fatal(err)
	}
	tb.Cleanup(func() { socket.Close() })
	return socket
}

// fakeConn reads from a fixed stream and keeps what is written.
type fakeConn struct {
	net.Conn
	stream io.Reader
	mu     sync.Mutex
	sent   [][]byte
}

func (c *fakeConn) Read(b []byte) (int, error)    { return c.stream.Read(b) }
func (*fakeConn) Close() error                    { return nil }
func (*fakeConn) RemoteAddr() net.Addr            { return &net.UDPAddr{} }
func (*fakeConn) SetReadDeadline(time.Time) error { return nil }

func (c *fakeConn) Write(b []byte) (int, error) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.sent = append(c.sent, b)
	return len(b), nil
}

type idleSource struct{}

func (idleSource) Next(context.Context) (Response, bool) { return Response{}, false }
func (idleSource) Close()                                {}

func echoServer() *Server {
	return NewServer(HandlerFunc(func(_ context.Context, req *Request) Response {
		return Response{Code: codes.Content, Payload: req.Payload, Source: idleSource{}}
	}), Options{
		Limits: Limits{Body: 4096, PeerTransfers: 2, TransferBytes: 32 << 10, PeerObservers: 2, PeerExchanges: 4},
		Timing: Timing{AckTimeout: time.Hour},
	})
}

// checkBooks stops s and checks that all that was counted has been given back.
func checkBooks(t *testing.T, s *Server) {
	s.unanswered.Wait()
	for _, p := range s.allPeers() {
		s.drop(p)
	}
	s.cancel()
	s.sources.Wait()
	s.mu.Lock()
	defer s.mu.Unlock()
	if got := s.stats; got.Observers != 0 || got.Transfers != 0 || got.TransferBytes != 0 || got.Running != 0 || got.Panics != 0 ||
		s.exchangeBytes != (exchangeBytes{}) || s.observerWeight != 0 || s.runningUnverified != 0 {
		t.Fatalf("left over: %+v and %+v bytes of exchanges", got, s.exchangeBytes)
	}
}

func seedPackets() []packet {
	body := bytes.Repeat([]byte("x"), 32)
	return []packet{
		{},
		{id: 1, code: codes.FETCH, token: tokenOf([]byte("t")), path: []string{"c"}, observe: numberOf(0), block2: blockAt(0, 0, false), payload: body},
		{id: 2, code: codes.FETCH, path: []string{"c"}, block2: blockAt(16, 0, false)},
		{id: 3, code: codes.PUT, block1: blockAt(0, 1, true), size1: numberOf(33), tag: "\x01a", ifMatch: [][]byte{{1}}, payload: body},
		{id: 4, code: codes.PUT, block1: blockAt(32, 1, false), tag: "\x01a", echo: []byte("123456"), payload: body[:1]},
		{id: 5, code: codes.Content, token: tokenOf([]byte("t")), observe: numberOf(7), etags: [][]byte{{1}}, format: FormatOf(60), maxAge: numberOf(9)},
		{id: 6, kind: message.Reset},
	}
}

func FuzzPacket(f *testing.F) {
	for _, p := range seedPackets() {
		f.Add(p.encode(UDP))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		p, err := decodeDatagram(data, make(message.Options, 0, maxOptions))
		if err != nil {
			return
		}
		p.badOption, p.proxy = 0, false // these are never written
		if again, err := decodeDatagram(p.encode(UDP), make(message.Options, 0, maxOptions)); err != nil || !reflect.DeepEqual(again, p) {
			t.Fatalf("%+v came back as %+v, %v", p, again, err)
		}
	})
}

// FuzzDatagrams gives a server, a client and the DTLS record filter a series of
// datagrams, each after a byte with its length.
func FuzzDatagrams(f *testing.F) {
	var series []byte
	for _, p := range seedPackets() {
		data := p.encode(UDP)
		series = append(append(series, byte(len(data))), data...)
		f.Add(series, false)
		f.Add(series, true)
	}
	socket := discardSocket(f)
	from := route{socket: socket, remote: socket.LocalAddr().(*net.UDPAddr).AddrPort()}
	f.Fuzz(func(t *testing.T, series []byte, unverified bool) {
		s, scratch := echoServer(), make(message.Options, 0, maxOptions)
		s.echoLoopback = unverified
		pending := &call{id: 6, token: tokenOf([]byte("t")), acked: make(chan struct{}), done: make(chan result, 1)}
		client := &session{unacked: pending, calls: map[token]*call{pending.token: pending}, watches: map[token]*watch{pending.token: {}}}
		for len(series) > 0 {
			data := series[1:min(1+int(series[0]), len(series))]
			series = series[1+len(data):]
			s.receiveUDP(from, data, scratch)
			client.receive(data, scratch)
			if kept := protectedRecords(data); !bytes.Equal(protectedRecords(kept), kept) {
				t.Fatalf("filtering %x twice changes it", data)
			}
		}
		checkBooks(t, s)
	})
}

func FuzzStream(f *testing.F) {
	stream := signal(codes.CSM, nil)
	for _, p := range append(seedPackets(), packet{code: codes.Ping}, packet{code: codes.Abort}) {
		stream = append(stream, p.encode(TCP)...)
		f.Add(stream)
	}
	f.Fuzz(func(t *testing.T, stream []byte) {
		s := echoServer()
		s.serveStream(&fakeConn{stream: bytes.NewReader(stream)}, TCP, identity{})
		checkBooks(t, s)
	})
}

// FuzzBlockwise sends blocks of one body in any order and size, and asks for
// blocks of its echo. Whatever succeeds must hold the right bytes. Each step is
// a byte of flags and a block number.
func FuzzBlockwise(f *testing.F) {
	f.Add([]byte{0x08, 0, 0x08, 1, 0x00, 2, 0x10, 1, 0x10, 2})
	f.Add([]byte{0x09, 0, 0x28, 0, 0x08, 2, 0x08, 2, 0x01, 1, 0x20, 1, 0x30, 1})
	body := make([]byte, 256<<10)
	for i := range body {
		body[i] = byte(i + i/251)
	}
	f.Fuzz(func(t *testing.T, steps []byte) {
		s, conn := echoServer(), &fakeConn{}
		p := s.admitConn(conn, DTLS, identity{})
		for n := 0; 2*n+1 < len(steps) && n < 1000; n++ {
			flags := steps[2*n]
			b := block{num: int(steps[2*n+1]), szx: flags & 7 % 7, more: flags&8 != 0, present: true}
			req := packet{id: uint16(n), code: codes.POST, tag: "\x01" + string('a'+rune(flags>>5))}
			if flags&16 != 0 && b.num > 0 {
				req.block2 = b
			} else {
				req.block1, req.payload = b, body[b.offset():][:blockSize(b.szx)]
			}
			s.receiveDatagram(p, &req, 0)
			s.unanswered.Wait()
			res, err := decodeDatagram(conn.sent[n], make(message.Options, 0, maxOptions))
			switch {
			case err != nil || res.id != req.id:
				t.Fatalf("step %d got %+v, %v", n, res, err)
			case res.code != codes.Content:
			case res.block2.offset() != req.block2.offset() || !bytes.HasPrefix(body[res.block2.offset():], res.payload):
				t.Fatalf("step %d got the wrong bytes for %+v", n, res.block2)
			case req.block1.present && max(int(res.size2.value), len(res.payload)) != b.offset()+len(req.payload):
				t.Fatalf("step %d ran with a body of the wrong size: %+v", n, res)
			}
		}
		checkBooks(t, s)
	})
}
