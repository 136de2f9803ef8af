package coap

import (
	"bytes"
	"context"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/yanggate/yanggate/codec"
	"github.com/yanggate/yanggate/internal/testenv"
)

// libcoap runs coap-client with a payload, and returns the reply's.
func libcoap(t *testing.T, payload []byte, args ...string) []byte {
	t.Helper()
	in, out := filepath.Join(t.TempDir(), "in"), filepath.Join(t.TempDir(), "out")
	if err := os.WriteFile(in, payload, 0o600); err != nil {
		t.Fatal(err)
	}
	if len(payload) > 0 {
		args = append([]string{"-f", in}, args...)
	}
	ctx, cancel := context.WithTimeout(t.Context(), time.Minute)
	defer cancel()
	messages, err := exec.CommandContext(ctx, testenv.Program(t, "coap-client-notls"), append([]string{"-o", out}, args...)...).CombinedOutput()
	if err != nil {
		t.Fatalf("coap-client %q: %v\n%s", args, err, messages)
	}
	reply, _ := os.ReadFile(out) // not written without a payload
	return reply
}

func TestLibcoap(t *testing.T) {
	for _, scheme := range []string{"coap", "coap+tcp"} {
		for _, size := range []string{"16", "64", "1024"} {
			t.Run(scheme+"/"+size, func(t *testing.T) {
				f := newFixture(t, `{"example:server": [{"name": "myserver"}]}`)
				f.handleReset()
				_, udp, tcp := f.listen()
				base := map[string]string{"coap": "coap://" + udp, "coap+tcp": "coap+tcp://" + tcp}[scheme]
				check := func(method, format, resource string, payload, want []byte) {
					t.Helper()
					args := []string{"-b", size, "-m", method}
					if format != "" {
						args = append(args, "-t", format)
					}
					if got := libcoap(t, payload, append(args, base+resource)...); !bytes.Equal(got, want) {
						t.Errorf("%s %s = %d bytes, %.80x, want %d, %.80x", method, resource, len(got), got, len(want), want)
					}
				}
				check("get", "", "/.well-known/core?rt=core.c.ds", nil, []byte(`</c>;rt="core.c.ds";ds=1029`))
				check("post", "142", "/c", notation(`{[60002, "myserver"]: {1: "2016-02-08T14:10:08Z"}}`),
					notation(`{[60002, "myserver"]: {2: "2016-02-08T14:10:11Z"}}`))

				root, err := codec.Encoder{Format: codec.CBORSID}.Append(nil, f.node("", interfaces(30)))
				f.must(err)
				check("put", "140", "/c", root, nil)
				check("get", "", "/c?c=c", nil, root)

				text := `"` + strings.Repeat("long ", 500) + `"`
				check("ipatch", "142", "/c", notation(`{[1534, "eth1"]: `+text+`}`), nil)
				check("fetch", "141", "/c", notation(`[1534, "eth1"]`), notation(`{1534: `+text+`}`))
				check("fetch", "141", "/c", slices.Repeat(notation(`2007`), 12), slices.Repeat(notation(`{2007: 5}`), 12))
				check("delete", "", "/c", nil, nil)
				check("get", "", "/c?c=c", nil, notation(`{}`))
			})
		}
	}
}

// A notification of several blocks must reach libcoap whole, although it leaves the
// FETCH's payload out of its follow-ups.
func TestLibcoapObservesLargeChanges(t *testing.T) {
	f := newFixture(t, interfaces(2))
	_, udp, _ := f.listen()
	in := filepath.Join(t.TempDir(), "in")
	f.must(os.WriteFile(in, notation(`[1534, "eth1"]`), 0o600))
	ctx, cancel := context.WithTimeout(t.Context(), time.Minute)
	client := exec.CommandContext(ctx, testenv.Program(t, "coap-client-notls"),
		"-m", "fetch", "-t", "141", "-f", in, "-b", "64", "-s", "60", "-o", "-", "coap://"+udp+"/c")
	out, err := client.StdoutPipe()
	f.must(err)
	f.must(client.Start())
	defer func() {
		cancel()
		_ = client.Wait() // it was killed
	}()
	for i, text := range []string{fmt.Sprintf("%090d", 1), strings.Repeat("a", 3000), strings.Repeat("b", 200)} {
		if i > 0 {
			f.set(f.leaf("example:interfaces/interface=eth1/description", text))
		}
		want := notation(`{1534: "` + text + `"}`)
		got := make([]byte, len(want))
		if _, err := io.ReadFull(out, got); err != nil || !bytes.Equal(got, want) {
			t.Fatalf("message %d = %.40x: %v", i, got, err)
		}
	}
}
