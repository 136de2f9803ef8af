package coapnet_test

import (
	"bytes"
	"context"
	"encoding/binary"
	"fmt"
	"net"
	"runtime"
	"testing"
	"time"

	"github.com/plgd-dev/go-coap/v3/message"
	"github.com/plgd-dev/go-coap/v3/message/codes"
	"github.com/plgd-dev/go-coap/v3/mux"
	gocoapnet "github.com/plgd-dev/go-coap/v3/net"
	"github.com/plgd-dev/go-coap/v3/options"
	"github.com/plgd-dev/go-coap/v3/udp"

	"github.com/yanggate/yanggate/internal/coapnet"
	"github.com/yanggate/yanggate/internal/coapnet/coaptest"
)

func serveFixed(tb testing.TB) (*coapnet.Server, string) {
	res := coapnet.Response{Code: codes.Content, Format: coapnet.FormatOf(142), Payload: []byte(sixteen)}
	return coaptest.Serve(tb, coapnet.HandlerFunc(func(context.Context, *coapnet.Request) coapnet.Response { return res }), coapnet.Options{})
}

func serveGoCoAP(b *testing.B) string {
	listener := must(gocoapnet.NewListenUDP("udp", anyPort))
	server := udp.NewServer(options.WithMux(mux.HandlerFunc(func(w mux.ResponseWriter, _ *mux.Message) {
		_ = w.SetResponse(codes.Content, 142, bytes.NewReader([]byte(sixteen)))
	})))
	go func() { _ = server.Serve(listener) }()
	b.Cleanup(func() {
		server.Stop()
		listener.Close()
	})
	return listener.LocalAddr().String()
}

func serveRaw(b *testing.B) string {
	socket := must(net.ListenUDP("udp", must(net.ResolveUDPAddr("udp", anyPort))))
	b.Cleanup(func() { socket.Close() })
	go func() {
		for buffer := make([]byte, 2048); ; {
			n, from, err := socket.ReadFromUDPAddrPort(buffer)
			if err != nil {
				return
			}
			buffer[1] = byte(codes.Content)
			_, _ = socket.WriteToUDPAddrPort(buffer[:n], from)
		}
	}()
	return socket.LocalAddr().String()
}

// fetcher repeats one FETCH without allocating.
type fetcher struct {
	tb             testing.TB
	conn           net.Conn
	request, reply []byte
	count          uint32
}

func newFetcher(tb testing.TB) *fetcher {
	f := &fetcher{tb: tb, reply: make([]byte, 2048), request: con(codes.FETCH, "c", number(message.ContentFormat, 141)).token("1234").with("sid").bytes()}
	tb.Cleanup(func() { f.conn.Close() })
	return f
}

// move continues from a new port at the given address, which may be nil.
func (f *fetcher) move(local net.IP, server string) {
	if f.conn != nil {
		f.conn.Close()
	}
	f.conn = must(net.DialUDP("udp", &net.UDPAddr{IP: local}, must(net.ResolveUDPAddr("udp", server))))
	_ = f.conn.SetDeadline(time.Now().Add(10 * time.Minute))
}

func (f *fetcher) fetch() {
	f.count++
	binary.BigEndian.PutUint16(f.request[2:], uint16(f.count))
	binary.BigEndian.PutUint32(f.request[4:], f.count)
	must(f.conn.Write(f.request))
	for f.reply[1] = 0; f.reply[1] == 0; { // an empty acknowledgement may come first
		must(f.conn.Read(f.reply))
	}
	if codes.Code(f.reply[1]) != codes.Content {
		f.tb.Fatalf("request %d got %v", f.count, codes.Code(f.reply[1]))
	}
}

func liveBytes() float64 {
	var m runtime.MemStats
	runtime.GC()
	runtime.GC()
	runtime.ReadMemStats(&m)
	return float64(m.HeapAlloc + m.StackInuse)
}

// BenchmarkFetch changes port every 100 requests, which spares go-coap the scan
// of a long reply cache and so shows it at its best.
func BenchmarkFetch(b *testing.B) {
	for _, server := range []struct {
		name  string
		serve func(*testing.B) string
	}{
		{"coapnet", func(b *testing.B) string { _, address := serveFixed(b); return address }},
		{"go-coap", serveGoCoAP},
		{"raw-udp", serveRaw},
	} {
		b.Run(server.name, func(b *testing.B) {
			address, f := server.serve(b), newFetcher(b)
			b.ReportAllocs()
			for b.Loop() {
				if f.count%100 == 0 {
					f.move(nil, address)
				}
				f.fetch()
			}
		})
	}
}

// BenchmarkLongRun compares the last 50,000 of one peer's 500,000 requests with the first.
func BenchmarkLongRun(b *testing.B) {
	for b.Loop() {
		_, address := serveFixed(b)
		f := newFetcher(b)
		f.move(nil, address)
		var took, live [10]float64
		for tenth := range took {
			start := time.Now()
			for range 50_000 {
				f.fetch()
			}
			took[tenth], live[tenth] = time.Since(start).Seconds(), liveBytes()
		}
		b.Logf("each tenth: %.2f s, %.0f live bytes", took, live)
		b.ReportMetric(took[9]/took[0], "time-last/first")
		b.ReportMetric(live[9]/live[0], "memory-last/first")
	}
}

// BenchmarkPeerMemory needs all of 127.0.0.0/8 on loopback, as Linux has it.
func BenchmarkPeerMemory(b *testing.B) {
	const peers = 10_000
	for _, observing := range []bool{false, true} {
		b.Run(fmt.Sprint("observing=", observing), func(b *testing.B) {
			for b.Loop() {
				server, address := coaptest.Serve(b, newApp([]byte(sixteen)), coapnet.Options{})
				f := newFetcher(b)
				if observing {
					f.request = register().token("1234").bytes()
				}
				before := liveBytes()
				for i := range peers {
					f.move(net.IPv4(127, 1, byte(i/250), byte(1+i%250)), address)
					f.fetch()
				}
				b.ReportMetric((liveBytes()-before)/float64(server.Stats().Peers), "B/peer")
			}
		})
	}
}

// BenchmarkClientMemory includes the server's side of each client.
func BenchmarkClientMemory(b *testing.B) {
	const clients = 1000
	for _, transport := range transports() {
		b.Run(string(transport), func(b *testing.B) {
			for b.Loop() {
				ca := newAuthority(b)
				address := listen(b, coapnet.NewServer(newApp(nil), coapnet.Options{}), transport, anyPort, ca.credentials())
				options, before := ca.admit(transport, coapnet.ClientOptions{}), liveBytes()
				for range clients {
					do(b, newClient(b, transport, address, options), request(codes.GET, "echo", nil), codes.Content)
				}
				b.ReportMetric((liveBytes()-before)/clients, "B/client")
			}
		})
	}
}

func TestAllocationsOfARequest(t *testing.T) {
	_, address := serveFixed(t)
	f := newFetcher(t)
	f.move(nil, address)
	if got := testing.AllocsPerRun(2000, f.fetch); got > 10 {
		t.Errorf("a request allocates %v times", got)
	}
}
