package coapnet_test

import (
	"bytes"
	"context"
	"fmt"
	"reflect"
	"strconv"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/plgd-dev/go-coap/v3/message/codes"

	"github.com/yanggate/yanggate/internal/coapnet"
	"github.com/yanggate/yanggate/internal/coapnet/coaptest"
)

func TestEveryFieldCrossesEveryTransport(t *testing.T) {
	for _, transport := range transports() {
		for _, size := range []int{3, 3000} {
			t.Run(fmt.Sprint(transport, "/", size), func(t *testing.T) {
				sent := coapnet.Request{
					Method: codes.IPATCH, Path: []string{"c", "a/b", ""}, Query: []string{"k=1&2", "d"},
					Format: coapnet.FormatOf(0), Accept: coapnet.FormatOf(65000), ETags: [][]byte{{1}, {2, 3}},
					IfMatch: [][]byte{{}, {4}}, IfNoneMatch: true, Payload: letters(1, size),
				}
				want := coapnet.Response{Code: codes.Conflict, Format: coapnet.FormatOf(140), ETag: []byte{9}, MaxAge: time.Minute, Payload: letters(2, size)}
				seen := make(chan coapnet.Request, 1)
				_, client := connect(t, transport, coapnet.HandlerFunc(func(_ context.Context, req *coapnet.Request) coapnet.Response {
					seen <- *req
					return want
				}), coapnet.Options{}, coapnet.ClientOptions{})
				if got := do(t, client, &sent, want.Code); !reflect.DeepEqual(got, want) {
					t.Errorf("response = %+v, want %+v", got, want)
				}
				got := receive(t, seen)
				sent.Transport, sent.Peer = transport, got.Peer
				if transport == coapnet.DTLS || transport == coapnet.TLS {
					sent.User = deviceName
				}
				if !reflect.DeepEqual(got, sent) || !got.Peer.Addr().IsLoopback() {
					t.Errorf("request = %+v, want %+v", got, sent)
				}
				if err := client.Ping(deadline(t)); err != nil {
					t.Errorf("Ping: %v", err)
				}
			})
		}
	}
}

func TestBodiesAroundBlockBoundaries(t *testing.T) {
	for _, transport := range []coapnet.Transport{coapnet.UDP, coapnet.TCP} {
		for _, block := range []int{16, 64, 1024} {
			a := newApp(nil)
			_, client := connect(t, transport, a, coapnet.Options{}, coapnet.ClientOptions{BlockSize: block})
			var requests int64
			for method := codes.GET; method <= codes.IPATCH; method++ {
				for _, size := range []int{0, 1, block - 1, block, block + 1, 3 * block} {
					body := letters(uint64(size), size)
					if got := do(t, client, request(method, "echo", body), codes.Content); !bytes.Equal(got.Payload, body) {
						t.Errorf("%s %v, blocks of %d: %d bytes came back as %d", transport, method, block, size, len(got.Payload))
					}
					requests++
				}
			}
			if a.runs.Load() != requests {
				t.Errorf("%d requests ran %d times", requests, a.runs.Load())
			}
		}
	}
}

func TestConcurrentTransfersOfOneClientStayApart(t *testing.T) {
	for _, transport := range transports() {
		_, client := connect(t, transport, newApp(nil), coapnet.Options{}, coapnet.ClientOptions{BlockSize: 64})
		var all sync.WaitGroup
		for i := range uint64(12) {
			all.Go(func() {
				body := letters(i, 1000)
				if res, err := client.Do(deadline(t), request(codes.FETCH, "echo", body)); err != nil || !bytes.Equal(res.Payload, body) {
					t.Errorf("%s: transfer %d = %v %.40q, %v", transport, i, res.Code, res.Payload, err)
				}
			})
		}
		all.Wait()
	}
}

func TestLossyLinkCarriesLargeBodiesOnce(t *testing.T) {
	t.Parallel()
	for _, transport := range []coapnet.Transport{coapnet.UDP, coapnet.DTLS} {
		t.Run(string(transport), func(t *testing.T) {
			t.Parallel()
			a, ca := newApp(letters(1, 100_000)), newAuthority(t)
			server := coapnet.NewServer(a, coapnet.Options{Timing: coaptest.Timing()})
			server.LimitLoopback()
			relay := coaptest.NewRelay(t, listen(t, server, transport, anyPort, ca.credentials()), coaptest.Lossy(1))
			client := newClient(t, transport, relay.Addr(), ca.admit(transport, coapnet.ClientOptions{Timing: coaptest.Timing()}))

			body := letters(2, 100_000)
			if got := do(t, client, request(codes.POST, "echo", body), codes.Content); !bytes.Equal(got.Payload, body) {
				t.Error("the upload came back changed")
			}
			if got := do(t, client, request(codes.GET, "state", nil), codes.Content); !bytes.Equal(got.Payload, letters(1, 100_000)) {
				t.Error("the download differs")
			}
			if c := relay.Counts(); a.runs.Load() != 2 || c.Dropped < c.Seen/10 || c.Duplicated == 0 || c.Reordered == 0 {
				t.Errorf("2 requests ran %d times over a link with %+v", a.runs.Load(), c)
			}
		})
	}
}

// About one seed in six loses the server's last flight.
func TestHandshakeOutlastsLoss(t *testing.T) {
	t.Parallel()
	ca := newAuthority(t)
	server := coapnet.NewServer(newApp(letters(1, 10)), coapnet.Options{Timing: coaptest.Timing()})
	address := listen(t, server, coapnet.DTLS, anyPort, ca.credentials())
	for seed := range uint64(40) {
		relay := coaptest.NewRelay(t, address, coaptest.Lossy(seed))
		client := newClient(t, coapnet.DTLS, relay.Addr(), ca.admit(coapnet.DTLS, coapnet.ClientOptions{Timing: coaptest.Timing()}))
		if got := do(t, client, request(codes.GET, "state", nil), codes.Content); !bytes.Equal(got.Payload, letters(1, 10)) {
			t.Errorf("seed %d: the reply is %q", seed, got.Payload)
		}
	}
}

func TestLossyLinkRunsEachEditOnce(t *testing.T) {
	t.Parallel()
	const clients, edits = 4, 1000
	var runs [edits]atomic.Int32
	timing := coaptest.Timing()
	timing.Separate = time.Millisecond
	server, address := coaptest.Serve(t, coapnet.HandlerFunc(func(_ context.Context, req *coapnet.Request) coapnet.Response {
		n := must(strconv.Atoi(string(req.Payload)))
		if runs[n].Add(1); n%10 == 0 {
			time.Sleep(3 * timing.Separate) // to mix in separate responses
		}
		return coapnet.Response{Code: codes.Changed, Payload: req.Payload}
	}), coapnet.Options{Timing: timing})
	relay := coaptest.NewRelay(t, address, coaptest.Lossy(2))
	var all sync.WaitGroup
	for first := range clients {
		client := newClient(t, coapnet.UDP, relay.Addr(), coapnet.ClientOptions{Timing: timing})
		all.Go(func() {
			ctx := deadline(t)
			for n := first; n < edits; n += clients {
				edit := []byte(strconv.Itoa(n))
				if res, err := client.Do(ctx, request(codes.IPATCH, "c", edit)); err != nil || !bytes.Equal(res.Payload, edit) {
					t.Errorf("edit %d = %v %q, %v", n, res.Code, res.Payload, err)
					return
				}
			}
		})
	}
	all.Wait()
	for n := range runs {
		if got := runs[n].Load(); got != 1 {
			t.Errorf("edit %d ran %d times", n, got)
		}
	}
	if server.Stats().Duplicates == 0 {
		t.Error("the server saw no duplicate")
	}
}
