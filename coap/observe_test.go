package coap

import (
	"errors"
	"fmt"
	"strconv"
	"strings"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/plgd-dev/go-coap/v3/message/codes"

	"github.com/yanggate/yanggate/codec"
	"github.com/yanggate/yanggate/datastore"
	"github.com/yanggate/yanggate/internal/coapnet"
	"github.com/yanggate/yanggate/internal/coapnet/coaptest"
	"github.com/yanggate/yanggate/schema"
	"github.com/yanggate/yanggate/tree"
)

var errDone = errors.New("done")

// observation stands in for the transport.
type observation struct {
	coapnet.Source
	f     *fixture
	wakes atomic.Int64
}

func (f *fixture) observe(req *coapnet.Request, first string) *observation {
	f.Helper()
	o := &observation{f: f}
	req.Wake = func() { o.wakes.Add(1) }
	if o.Source = f.expect(req, "2.05", first).Source; o.Source == nil {
		f.Fatal("the observation was declined")
	}
	f.Cleanup(o.Close)
	return o
}

// expect takes the next notification; "" means none.
func (o *observation) expect(want string) {
	o.f.Helper()
	if res, ok := o.Next(o.f.Context()); ok != (want != "") || ok && string(res.Payload) != string(notation(want)) {
		o.f.Errorf("notification = %v, %s, want %q", ok, show(res), want)
	}
}

func (f *fixture) tick(count int) {
	path := f.path("example:tick")
	content, err := tree.NewBranch(path.Last().Node, f.countLeaf(path.Last().Node, count))
	f.must(err)
	f.must(f.store.Notify(f.Context(), datastore.Caller{}, path, content))
}

func (f *fixture) countLeaf(tick *schema.Node, count int) tree.Node {
	value, err := tick.Children[0].ParseValue(strconv.Itoa(count))
	f.must(err)
	return tree.NewLeaf(tick.Children[0], value)
}

func countOf(event codec.Instance) int { return int(event.Node.Children()[0].Value().Uint()) }

func TestObserverIsNotifiedWhenAndOnlyWhenItsReplyChanges(t *testing.T) {
	f := newFixture(t, draftData)
	leaf := f.observe(request("FETCH /c", `2007`), `{2007: 5}`)
	config := f.observe(request("FETCH /c?c=c", `[1533, "eth1"]`), `{1533: null}`)
	all := f.observe(request("GET /c?c=c", ""), `{1505: {28: [{4: "eth0", 1: "Ethernet adaptor", 5: 1880, 2: true}]}}`)

	f.send(request("iPATCH /r", `{[1544, "eth0"]: 1}`), "2.04")
	all.expect("")
	f.send(request("iPATCH /c", `{2007: 5}, {1533: [{4: "eth1"}]}`), "2.04")
	leaf.expect("")
	config.expect(`{1533: {4: "eth1"}}`)
	all.expect(`{1505: {28: [{4: "eth1"}]}}`)

	f.send(request("iPATCH /r", `{[1544, "eth1"]: 1}`), "2.04")
	f.send(request("iPATCH /c", `{2007: 6}`), "2.04")
	config.expect("")
	leaf.expect(`{2007: 6}`)
	leaf.expect("")
	f.send(request("DELETE /c", ""), "2.02")
	leaf.expect(`{2007: 5}`)
	config.expect(`{1533: null}`)
}

func TestObserverWithoutRoomGetsAPlainReply(t *testing.T) {
	f := newFixtureWith(t, "{}", datastore.Options{MaxSubscribers: 1}, Options{})
	first := f.observe(request("FETCH /c", `2007`), `{2007: 5}`)
	req := request("FETCH /c", `2007`)
	req.Wake = func() {}
	if f.expect(req, "2.05", `{2007: 5}`).Source != nil {
		t.Error("the limit was passed")
	}
	first.Close()
	f.observe(req, `{2007: 5}`)
}

// watchPairs commits 200 transactions that each set two leaves to the next number,
// and returns what an observer behind a lossy link saw of them.
func watchPairs(t *testing.T) (seen [][2]uint64) {
	const last = 200
	f := newFixtureWith(t, "{}", datastore.Options{}, Options{Timing: quickTiming()})
	_, udp, _ := f.listen()
	client := f.client("coap://"+coaptest.NewRelay(t, udp, coaptest.Lossy(1)).Addr(), ClientOptions{Timing: quickTiming()})
	var writer sync.WaitGroup
	defer writer.Wait()
	progress := make(chan struct{}, last+1)
	defer close(progress)
	writer.Go(func() {
		for n := 1; n <= last; n++ {
			if n%10 == 1 {
				<-progress
			}
			f.set(f.leaf("example:rules/low", strconv.Itoa(n)), f.leaf("example:rules/high", strconv.Itoa(n)))
		}
	})
	selection := Selection{Paths: []schema.Path{f.path("example:rules/low"), f.path("example:rules/high")}}
	err := client.Watch(t.Context(), selection, func(reply Reply) error {
		seen = append(seen, [2]uint64{reply.Nodes[0].Value().Uint(), reply.Nodes[1].Value().Uint()})
		if progress <- (struct{}{}); reply.Nodes[1].Value().Uint() == last {
			return errDone
		}
		return nil
	})
	if !errors.Is(err, errDone) {
		t.Fatal(err)
	}
	return seen
}

func TestChangesArriveInCommitOrder(t *testing.T) {
	seen := watchPairs(t)
	for i := 1; i < len(seen); i++ {
		if seen[i][0] <= seen[i-1][0] {
			t.Fatalf("%v came after %v", seen[i], seen[i-1])
		}
	}
}

func TestTransactionIsNeverSeenInPart(t *testing.T) {
	for _, pair := range watchPairs(t) {
		if pair[0] != pair[1] {
			t.Fatalf("saw %v", pair)
		}
	}
}

func TestObserverEndsOnTheLatestState(t *testing.T) {
	if seen := watchPairs(t); seen[len(seen)-1] != [2]uint64{200, 200} {
		t.Fatalf("ended on %v", seen[len(seen)-1])
	}
}

func TestSlowObserverHoldsNoQueueAndSlowsNobody(t *testing.T) {
	f := newFixture(t, "{}")
	slow, quick := f.observe(request("FETCH /c", `2002`), `{2002: null}`), f.observe(request("FETCH /c", `2002`), `{2002: null}`)
	for n := range 200 {
		f.set(f.leaf("example:rules/low", strconv.Itoa(n)))
		quick.expect(fmt.Sprintf(`{2002: %d}`, n))
	}
	if slow.wakes.Load() != 1 {
		t.Errorf("the slow observer was woken %d times, want once", slow.wakes.Load())
	}
	slow.expect(`{2002: 199}`)
	slow.expect("")
}

func TestSlowSubscriberIsToldOfLostEvents(t *testing.T) {
	f := newFixtureWith(t, "{}", datastore.Options{ReplayLog: 8}, Options{})
	slow, quick := f.observe(request("GET /s", ""), ""), f.observe(request("GET /s", ""), "")
	for n := range 20 {
		f.tick(n)
		quick.expect(fmt.Sprintf(`{60030: {1: %d}}`, n))
	}
	res, _ := slow.Next(t.Context())
	if _, _, message := f.errorOf(res); res.Code != codes.ServiceUnavailable || !strings.Contains(message, "12 events") {
		t.Errorf("notification = %s, want 5.03 for 12 events", show(res))
	}
}

func TestEventsAreFilteredAndSentOnceNewestFirst(t *testing.T) {
	f := newFixture(t, "{}")
	for n := range 6 {
		f.tick(n)
	}
	o := f.observe(request("FETCH /s", `60030`), `{60030: {1: 5}}, {60030: {1: 4}}, {60030: {1: 3}}, {60030: {1: 2}}`)
	f.tick(6)
	f.send(request("POST /s", `{60010: null}`), "2.04")
	f.tick(7)
	o.expect(`{60030: {1: 7}}, {60030: {1: 6}}`)
	o.expect("")
}

func TestEventWithoutSIDEndsOnlyTheObservationsThatNeedIt(t *testing.T) {
	f := newFixture(t, "{}")
	bySID, asJSON := f.observe(request("GET /s", ""), ""), f.observe(accepting(50, request("GET /s", "")), "")
	f.tick(1)
	f.send(document("POST /s", 50, []byte(`{"unnumbered:alarm": {}}`)), "2.04")
	bySID.expect(`{60030: {1: 1}}`)
	if res, _ := bySID.Next(t.Context()); res.Code != codes.NotAcceptable {
		t.Errorf("notification = %s, want 4.06", show(res))
	}
	for _, want := range []string{"example:tick", "unnumbered:alarm"} {
		if res, _ := asJSON.Next(t.Context()); !strings.Contains(string(res.Payload), want) {
			t.Errorf("notification = %s, want %s", show(res), want)
		}
	}
	f.observe(request("GET /s", ""), "")
}

func TestListenerGetsEveryEventOnceOverALossyLink(t *testing.T) {
	const total = 500
	f := newFixtureWith(t, "{}", datastore.Options{}, Options{Timing: quickTiming()})
	_, udp, _ := f.listen()
	client := f.client("coap://"+coaptest.NewRelay(t, udp, coaptest.Lossy(2)).Addr(), ClientOptions{Timing: quickTiming()})
	sent, received := 0, 0
	err := client.Listen(t.Context(), nil, func(events Events) error {
		for _, event := range events.Instances {
			if countOf(event) != received || events.Lost {
				return fmt.Errorf("event %d is %d, lost = %v", received, countOf(event), events.Lost)
			}
			received++
		}
		for end := min(sent+90, total); sent < end; sent++ {
			f.tick(sent)
		}
		if received == total {
			return errDone
		}
		return nil
	})
	if !errors.Is(err, errDone) {
		t.Fatal(err)
	}
}

func TestListenerGoesOnAfterALoss(t *testing.T) {
	f := newFixture(t, "{}")
	err := f.connect().Listen(t.Context(), nil, func(events Events) error {
		switch {
		case events.Past:
			f.send(document("POST /s", 50, []byte(`{"unnumbered:alarm": {}}`)), "2.04")
			f.tick(1)
			return nil
		case !events.Lost || len(events.Instances) != 1:
			return fmt.Errorf("events = %+v, want a loss and the tick", events)
		}
		return errDone
	})
	if !errors.Is(err, errDone) {
		t.Fatal(err)
	}
}

func TestStreamPosition(t *testing.T) {
	tag := func(newest, before byte) []byte { return streamTag{eventID{newest}, eventID{before}}.bytes() }
	var p streamPosition
	for _, step := range []struct {
		why, items string
		etag       []byte
		fresh      string
		lost       bool
	}{
		{"the first reply", "b a", tag(2, 0), "b a", false},
		{"an equal event", "b", tag(3, 2), "b", false},
		{"renewed, with no news", "b b a", tag(3, 0), "", false},
		{"renewed, with news", "d c b b", tag(5, 1), "d c", false},
		{"renewed, after a gap", "j i h g", tag(11, 7), "j i h g", true},
		{"another server repeats events", "k j i", nil, "k", false},
		{"another server does not", "k", nil, "k", false},
	} {
		if fresh, lost := p.advance(strings.Fields(step.items), step.etag, false); strings.Join(fresh, " ") != step.fresh || lost != step.lost {
			t.Errorf("%s: fresh = %q, lost = %v", step.why, fresh, lost)
		}
	}
}

func TestRenewalRepeatsNoEventOfAServerWithoutTags(t *testing.T) {
	var position streamPosition
	for _, step := range []struct {
		message    string
		registered bool
		want       string
	}{
		{"", true, ""}, {"a", false, "a"}, {"b", false, "b"}, {"ba", true, ""},
		{"c", false, "c"}, {"d", false, "d"}, {"e", false, "e"}, {"fedcba", true, "f"}, {"f", false, "f"},
	} {
		if fresh, _ := position.advance(strings.Split(step.message, ""), nil, step.registered); strings.Join(fresh, "") != step.want {
			t.Errorf("%+v brought %q", step, fresh)
		}
	}
}
