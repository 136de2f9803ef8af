package coap

import (
	"context"
	"errors"
	"fmt"
	"strconv"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/plgd-dev/go-coap/v3/message/codes"

	"github.com/yanggate/yanggate/codec"
	"github.com/yanggate/yanggate/datastore"
	"github.com/yanggate/yanggate/internal/coapnet"
	"github.com/yanggate/yanggate/internal/coapnet/coaptest"
	"github.com/yanggate/yanggate/schema"
	"github.com/yanggate/yanggate/tree"
)

// interfaces returns a datastore of about 100 bytes of CBOR for each of count entries.
func interfaces(count int) string {
	entries := make([]string, count)
	for i := range entries {
		entries[i] = fmt.Sprintf(`{"name": "eth%d", "description": "%090d"}`, i, i)
	}
	return `{"example:interfaces": {"interface": [` + strings.Join(entries, ",") + `]}}`
}

func TestClientReadsWritesAndCalls(t *testing.T) {
	f := newFixture(t, `{"example:server": [{"name": "a"}]}`)
	f.handleReset()
	_, udp, tcp := f.listen()
	for _, url := range []string{"coap://" + udp, "coap+tcp://" + tcp + "/c"} {
		var trace strings.Builder
		client := f.client(url, ClientOptions{Trace: &trace})
		flag, boot := f.leaf("example:rules/flag", ""), f.leaf("example:clock/boot-datetime", url)
		selection := Selection{Paths: []schema.Path{flag.Path, boot.Path}}
		f.must(client.Report(t.Context(), boot))
		before, err := client.Read(t.Context(), selection)
		f.must(err)
		f.must(client.Patch(t.Context(), before.ETag, flag))
		after, err := client.Read(t.Context(), selection)
		if f.must(err); before.Nodes[0].Exists() || !after.Nodes[0].Equal(flag.Node) || !after.Nodes[1].Equal(boot.Node) {
			t.Errorf("%s: read %v, then %v", url, before.Nodes, after.Nodes)
		}
		if stale, _ := errors.AsType[*ResponseError](client.Replace(t.Context(), before.ETag, tree.Node{})); stale == nil || stale.Code != "4.12" {
			t.Errorf("%s: a stale ETag gives %v", url, stale)
		}
		f.must(client.Patch(t.Context(), nil, codec.Instance{Path: flag.Path}))

		reset := f.path("example:server=a/reset")
		input, err := codec.Decoder{Model: f.model}.Node([]byte(`{"example:input": {"reset-at": "now"}}`), reset.Append(schema.Step{Node: reset.Last().Node.Input}))
		f.must(err)
		if output, err := client.Call(t.Context(), reset, input); err != nil || len(output.Children()) != 1 {
			t.Errorf("%s: output = %v, %v", url, output, err)
		}
		if text := trace.String(); !strings.Contains(text, "> FETCH /c, Content-Format 141") || !strings.Contains(text, "reset-finished-at") {
			t.Errorf("trace:\n%s", text)
		}
	}
}

func TestClientTellsFailuresApart(t *testing.T) {
	f := newFixture(t, "{}")
	selection := Selection{Paths: []schema.Path{f.path("example:rules/low")}}
	answer := func(code codes.Code, payload []byte) *Client {
		_, address := coaptest.Serve(t, coapnet.HandlerFunc(func(context.Context, *coapnet.Request) coapnet.Response {
			return coapnet.Response{Code: code, Payload: payload}
		}), coapnet.Options{})
		return f.client("coap://"+address, ClientOptions{})
	}
	for _, payload := range []string{``, `{2002: "text"}`, `{2003: 1}`, `h'ff'`} {
		_, err := answer(codes.Content, notation(payload)).Read(t.Context(), selection)
		if !errors.Is(err, datastore.ErrUpstream) || tree.AsErrors(err)[0].Tag != tree.OperationFailed {
			t.Errorf("the reply %s gives %v", payload, err)
		}
	}
	_, err := answer(codes.BadRequest, notation(`{1024: {4: 1011, 1: 77, 2: 78, 3: "no"}}`)).Read(t.Context(), selection)
	if e := tree.AsErrors(err)[0]; e.Tag != tree.InvalidValue || e.Error() != "no (4.00)" {
		t.Errorf("an error with unknown SIDs gives %s: %v", e.Tag, e)
	}
	if _, err = answer(codes.NotFound, []byte("gone\x1b")).Read(t.Context(), selection); !errors.Is(err, datastore.ErrNotFound) || err.Error() != "gone  (4.04)" {
		t.Errorf("a diagnostic payload gives %q", err)
	}
	_, udp, _ := f.listen()
	ctx, cancel := context.WithTimeout(t.Context(), 20*time.Millisecond)
	defer cancel()
	silent := f.client("coap://"+coaptest.NewRelay(t, udp, coaptest.Faults{Drop: 1}).Addr(), ClientOptions{})
	if _, err = silent.Read(ctx, selection); !errors.Is(err, datastore.ErrTimeout) {
		t.Errorf("silence gives %v", err)
	}
}

func TestLossyLink(t *testing.T) {
	const edits = 1000
	f := newFixtureWith(t, "{}", datastore.Options{}, Options{Timing: quickTiming()})
	_, udp, _ := f.listen()
	other := f.client("coap://"+udp, ClientOptions{})

	// An edit that ran twice would change nothing and go unseen, so count at the handler.
	var mu sync.Mutex
	ran := 0
	f.options.Served = func(_, method, _ string, _ time.Duration) {
		mu.Lock()
		defer mu.Unlock()
		if method == "iPATCH" {
			ran++
		}
	}
	_, counted, _ := f.listen()
	relay := coaptest.NewRelay(t, counted, coaptest.Lossy(3))
	client := f.client("coap://"+relay.Addr(), ClientOptions{Timing: quickTiming()})

	ctx, stop := context.WithCancel(t.Context())
	var writer sync.WaitGroup
	defer writer.Wait()
	defer stop()
	writer.Go(func() {
		for n := 0; ctx.Err() == nil; n++ {
			value := strconv.Itoa(n % 256)
			if err := other.Patch(ctx, nil, f.leaf("example:rules/low", value), f.leaf("example:rules/high", value)); err != nil && ctx.Err() == nil {
				t.Error(err)
			}
			time.Sleep(time.Millisecond) // leaves the machine to the other tests
		}
	})

	at := f.path("example:interfaces")
	large := f.node("", interfaces(1100)).Find(at)
	f.must(client.Patch(t.Context(), nil, codec.Instance{Path: at, Node: large}))
	reply, err := client.Read(t.Context(), Selection{Paths: []schema.Path{f.path("example:rules/low"), at, f.path("example:rules/high")}})
	if f.must(err); !reply.Nodes[1].Equal(large) || !reply.Nodes[0].Value().Equal(reply.Nodes[2].Value()) {
		t.Errorf("the download differs from the upload, or mixes snapshots: low %v, high %v", reply.Nodes[0].Value(), reply.Nodes[2].Value())
	}
	for n := range edits {
		f.must(client.Patch(t.Context(), nil, f.leaf(fmt.Sprintf("example:system/ntp/server=%d/prefer", n), "true")))
	}
	servers, err := f.store.Read(t.Context(), datastore.Caller{}, datastore.Query{Path: f.path("example:system/ntp/server")})
	mu.Lock()
	defer mu.Unlock()
	if f.must(err); servers.Node.Len() != edits || ran != edits+1 {
		t.Errorf("%d entries after %d iPATCHes, want %d after one more; relay: %+v", servers.Node.Len(), ran, edits, relay.Counts())
	}
}

func FuzzClientErrorsAndEvents(fuzz *testing.F) {
	fuzz.Add(notation(`{1024: {4: 1011, 1: 1018, 2: [1533, "a"], 3: "no"}}`), []byte{})
	fuzz.Add(notation(`{60030: {1: 1}}, {60010: null}`), streamTag{}.bytes())
	client := newFixture(fuzz, "{}").client("coap://127.0.0.1:1", ClientOptions{}) // never dialled
	fuzz.Fuzz(func(t *testing.T, payload, etag []byte) {
		res := coapnet.Response{Code: codes.BadRequest, Payload: payload, ETag: etag}
		if e := client.responseError(res); e.Tag == "" || strings.ContainsAny(e.Err.Error(), "\x1b\n") {
			t.Errorf("error = %s: %q", e.Tag, e)
		}
		var position streamPosition
		first := client.events(&position, res, nil)
		if again := client.events(&position, res, nil); len(again.Instances) > len(first.Instances) {
			t.Errorf("%d events, then %d", len(first.Instances), len(again.Instances))
		}
	})
}
