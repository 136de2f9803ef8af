package coap

import (
	"bytes"
	"encoding/binary"
	"net"
	"slices"
	"testing"
	"time"

	"github.com/plgd-dev/go-coap/v3/message"
	"github.com/plgd-dev/go-coap/v3/message/codes"
	"github.com/plgd-dev/go-coap/v3/mux"
	stocknet "github.com/plgd-dev/go-coap/v3/net"
	stockoptions "github.com/plgd-dev/go-coap/v3/options"
	"github.com/plgd-dev/go-coap/v3/udp"
)

// BenchmarkFetchRate takes turns at three UDP servers: ours fetching one leaf of
// 10,000 entries, and go-coap's and a bare loop returning fixed bytes. It reports
// the median of our rate over each of theirs.
func BenchmarkFetchRate(b *testing.B) {
	f := newFixture(b, interfaces(10_000))
	fixed := f.send(request("FETCH /c", `[1534, "eth5000"]`), "2.05").Payload
	_, ours, _ := f.listen()
	stock, bare := f.stockServer(fixed), f.bareServer(fixed)
	var overStock, overBare []float64
	for b.Loop() {
		took := f.fetchMany(ours).Seconds()
		overStock, overBare = append(overStock, f.fetchMany(stock).Seconds()/took), append(overBare, f.fetchMany(bare).Seconds()/took)
	}
	slices.Sort(overStock)
	slices.Sort(overBare)
	b.ReportMetric(overStock[len(overStock)/2], "x-go-coap")
	b.ReportMetric(overBare[len(overBare)/2], "x-bare-UDP")
}

// fetchMany sends 1,000 confirmable requests from a new port, eight at a time.
func (f *fixture) fetchMany(address string) time.Duration {
	const total, window = 1000, 8
	conn, err := net.Dial("udp", address)
	f.must(err)
	defer conn.Close()
	f.must(conn.SetDeadline(time.Now().Add(time.Minute)))
	datagram := append([]byte{0x40, byte(codes.FETCH), 0, 0, 0xb1, 'c', 0x11, 141, 0xff}, notation(`[1534, "eth5000"]`)...)
	reply, start := make([]byte, 1500), time.Now()
	for id := range total + window {
		if id >= window {
			if _, err := conn.Read(reply); err != nil || reply[1] != byte(codes.Content) {
				f.Fatalf("reply %x: %v", reply[:4], err)
			}
		}
		if id < total {
			binary.BigEndian.PutUint16(datagram[2:], uint16(id))
			_, err = conn.Write(datagram)
			f.must(err)
		}
	}
	return time.Since(start)
}

func (f *fixture) stockServer(payload []byte) string {
	listener, err := stocknet.NewListenUDP("udp", "127.0.0.1:0")
	f.must(err)
	server := udp.NewServer(stockoptions.WithErrors(func(error) {}), stockoptions.WithMux(mux.HandlerFunc(func(w mux.ResponseWriter, _ *mux.Message) {
		_ = w.SetResponse(codes.Content, message.MediaType(142), bytes.NewReader(payload)) // the client checks
	})))
	go func() { _ = server.Serve(listener) }()
	f.Cleanup(func() {
		server.Stop()
		listener.Close()
	})
	return listener.LocalAddr().String()
}

func (f *fixture) bareServer(payload []byte) string {
	socket, err := net.ListenUDP("udp", &net.UDPAddr{IP: net.IPv4(127, 0, 0, 1)})
	f.must(err)
	f.Cleanup(func() { socket.Close() })
	go func() {
		in, out := make([]byte, 1500), append([]byte{0x60, byte(codes.Content), 0, 0, 0xff}, payload...)
		for {
			_, peer, err := socket.ReadFromUDPAddrPort(in)
			if err != nil {
				return
			}
			copy(out[2:4], in[2:4])
			_, _ = socket.WriteToUDPAddrPort(out, peer) // the client checks
		}
	}()
	return socket.LocalAddr().String()
}
