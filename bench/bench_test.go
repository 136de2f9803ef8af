package main

import (
	"os"
	"strings"
	"testing"
	"time"

	"github.com/yanggate/yanggate/internal/testenv"
)

func TestMain(m *testing.M) {
	playRole()
	os.Exit(m.Run())
}

// smoke runs rows briefly. Their figures mean nothing, but each reply is checked.
func smoke(t *testing.T, want []string, args ...string) {
	t.Helper()
	var out strings.Builder
	args = append(args, "-sizes", "1000", "-growth-sizes", "2000", "-rounds", "1", "-turn", "20ms")
	if err := run(t.Context(), args, &out); err != nil {
		t.Fatal(err)
	}
	for _, text := range want {
		if !strings.Contains(out.String(), "| "+text) {
			t.Errorf("the report has no line %q:\n%s", text, &out)
		}
	}
}

func TestRowsThatNeedOnlyGo(t *testing.T) {
	smoke(t, []string{"decode", "encode JSON", "encode CBOR", "GET, ", "PUT, ", "PUT to disk", "FETCH", "GET by 16", "live heap", "cbor-sid", "2,000"},
		"-models", "fabric", "-rows", "decode,encode,get,edit,durable,fetch,busy,heap,payload,growth")
}

func TestPublishedModulesAndYanglint(t *testing.T) {
	testenv.Program(t, "yanglint")
	smoke(t, []string{"convert", "GET, ", "PUT, ", "FETCH"}, "-yang", testenv.Shared(t, "yang/ietf"), "-rows", "convert,get,edit,fetch")
}

func TestClientsRefuseWrongReplies(t *testing.T) {
	s := &suite{ctx: t.Context(), dir: t.TempDir()}
	m := &model{workload: interfaces{}}
	for _, tc := range []struct {
		role      string
		callFor   func(entry) call
		newClient func(*server) client
	}{{"chi", getEntry, newHTTPClient}, {"udp", fetchLeaf(60000), coapClients(shortVisit)}} {
		calls := script(m, 10, tc.callFor)
		reference, err := s.startReference(tc.role, calls[0].want)
		if err != nil {
			t.Fatal(err)
		}
		defer reference.stop()
		for i, wantOK := range []bool{true, false} {
			if _, err := newLoad(reference, calls[i:i+1], 1, tc.newClient).run(time.Millisecond); (err == nil) != wantOK {
				t.Errorf("call %d to %s: error = %v", i, tc.role, err)
			}
		}
	}
}

func TestTargets(t *testing.T) {
	for want, got := range map[string]string{
		"≥ 5: reached":     target{atLeast: 5}.judge(5),
		"≥ 5: **short**":   target{atLeast: 5}.judge(4.999),
		"≤ 0.6: reached":   target{atMost: 0.6}.judge(0.6),
		"≤ 0.6: **short**": target{atMost: 0.6}.judge(0.601),
	} {
		if got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}
