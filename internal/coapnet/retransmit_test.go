package coapnet

import (
	"testing"
	"time"
)

func TestMessageIDsDoNotRepeatWithinALifetime(t *testing.T) {
	const lifetime = 247 * time.Second
	ids, now := newMessageIDs(), time.Now()
	var sent [1 << 16]time.Time
	for n := range 300_000 {
		id, wait := ids.take(now, lifetime)
		if wait > 0 && n < idBurst-1 {
			t.Fatalf("message %d had to wait", n)
		}
		now = now.Add(max(wait, 0))
		if age := now.Sub(sent[id]); age < lifetime {
			t.Fatalf("message %d reuses ID %d after %v", n, id, age)
		}
		sent[id] = now
	}
}

func TestClientMovesToANewPortWhenIDsRunShort(t *testing.T) {
	client, err := NewClient("coap://"+discardSocket(t).LocalAddr().String(), ClientOptions{})
	if err != nil {
		t.Fatal(err)
	}
	defer client.Close()
	old, _, err := client.acquire(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	for range idBurst {
		old.ids.take(time.Now(), old.timing.ExchangeLifetime)
	}
	if next, _, err := client.acquire(t.Context()); err != nil || next == old || old.broken() {
		t.Fatalf("want a new session beside the one in use; error %v", err)
	}
	if client.release(old, false); !old.broken() {
		t.Error("the old session outlives its last use")
	}
}
