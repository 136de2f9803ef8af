package main

import (
	"bytes"
	"context"
	"crypto/tls"
	"io"
	"net"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/yanggate/yanggate/coap"
	"github.com/yanggate/yanggate/datastore"
	"github.com/yanggate/yanggate/internal/testmodel"
	"github.com/yanggate/yanggate/internal/testpki"
	"github.com/yanggate/yanggate/tree"
)

const clientModules = "../../coap/testdata"

// clientServer serves an empty datastore, and returns the URLs for UDP and for
// DTLS, which takes the key "sesame" and the certificates of ca.
func clientServer(t *testing.T, ca *testpki.Certificate) (plain, secure string) {
	t.Helper()
	must := func(err error) {
		if t.Helper(); err != nil {
			t.Fatal(err)
		}
	}
	model := testmodel.Load(t, clientModules)
	store, err := datastore.Open(t.Context(), model, datastore.Options{})
	must(err)
	t.Cleanup(store.Close)
	reset := model.Root.Child("example:server").Child("reset")
	must(store.Handle(reset, func(_ context.Context, call datastore.Call) (tree.Node, error) {
		finished := reset.Output.Children[0]
		value, _ := finished.ParseValue("after " + call.Input.Children()[0].Value().String())
		return tree.NewBranch(reset.Output, tree.NewLeaf(finished, value))
	}))
	server, err := coap.NewServer(store, coap.Options{})
	must(err)
	t.Cleanup(func() { must(server.Shutdown(context.Background())) })
	var sockets [2]*net.UDPConn
	for i := range sockets {
		sockets[i], err = net.ListenUDP("udp", &net.UDPAddr{IP: net.IPv4(127, 0, 0, 1)})
		must(err)
	}
	go func() { _ = server.ServeUDP(sockets[0]) }()
	own := ca.Issue(t, "server")
	go func() {
		_ = server.ServeDTLS(sockets[1], coap.Credentials{
			PSK:         func(string) ([]byte, bool) { return []byte("sesame"), true },
			Certificate: func() *tls.Certificate { return &own.Certificate },
			ClientCAs:   ca.Pool,
		})
	}()
	return "coap://" + sockets[0].LocalAddr().String(), "coaps://" + sockets[1].LocalAddr().String()
}

func runClient(t *testing.T, url string, out io.Writer, args ...string) int {
	args = append([]string{"client", args[0], "--yang", clientModules, url}, args[1:]...)
	return run(t.Context(), args, strings.NewReader(`{"example:low": 9}`), out, out)
}

func TestClientCommands(t *testing.T) {
	ca := testpki.NewAuthority(t)
	url, secure := clientServer(t, ca)
	own := ca.Issue(t, "me")
	certified := "get /example:rules/low --cert " + own.File + " --key " + own.KeyFile
	key := filepath.Join(t.TempDir(), "key")
	if err := os.WriteFile(key, []byte("sesame\n"), 0o600); err != nil {
		t.Fatal(err)
	}
	for _, step := range []struct {
		url, line string
		status    int
		want      string // in the output, once its spaces are gone
	}{
		{url, `put /example:rules/code abc`, 0, ""},
		{url, `put /example:rules/low -`, 0, ""},
		{url, `put /example:rules/port=1 {"label":"a"}`, 0, ""},
		{url, `put /example:server=a {"example:server":[{"name":"a"}]}`, 0, ""},
		{url, `put /example:clock/boot-datetime then`, 0, ""},
		{url, `get /example:rules --block-size 16`, 0, `{"example:rules":{"code":"abc","low":9,"port":[{"id":1,"label":"a"}]}}`},
		{url, `get /example:rules --defaults`, 0, `"level":5`},
		{url, `get --content nonconfig`, 0, `"example:clock":{"boot-datetime":"then"}`},
		{url, `get /example:rules/low -v`, 0, `<{<2002:9/`},
		{secure, `get /example:rules/low --psk-identity me --psk-file ` + key, 0, `{"example:low":9}`},
		{secure, certified + " --ca " + ca.File, 0, `{"example:low":9}`},
		{secure, certified + " --server-name other --ca " + ca.File, 1, `notother`},
		{secure, certified, 1, `unknownauthority`},
		{url, `get --ca ` + ca.File, 2, `coaps://`},
		{url, `put /example:rules/link {"peer":"p","lane":[1],"auto":true}`, 0, ""},
		{url, `put /example:rules/link/lane=2 [2]`, 0, ""},
		{url, `put /example:rules/link/lane=3 3`, 0, ""},
		{url, `delete /example:rules/link/lane=1`, 0, ""},
		{url, `get /example:rules/link/lane=2`, 0, `{"example:lane":[2]}`},
		{url, `get /example:rules/link/lane`, 0, `{"example:lane":[2,3]}`},
		{url, `put /example:rules/flag [null]`, 0, ""},
		{url, `get /example:rules/flag`, 0, `{"example:flag":[null]}`},
		{url, `call /example:server=a/reset {"reset-at":"noon"}`, 0, `{"example:output":{"reset-finished-at":"afternoon"}}`},
		{url, `call /example:server=a/reset`, 1, `missing-element,missing-input-parameter:/example:server[name='a']/reset/input/reset-at:`},
		{url, `put /example:rules/high 1`, 1, `operation-failed,must-violation:/example:rules/high:`},
		{url, `put /example:rules/high 300`, 1, `/example:rules/high:"300"`},
		{url, `put /example:rules {"low":300}`, 1, `line1,column2:/example:rules/low:`},
		{url, `put /example:rules {"low":3`, 1, `isnotJSON`},
		{url, `get /example:rules/lwo`, 1, `"low"`},
		{url, `get /unnumbered:size`, 1, `gatewaysidgenerate`},
		{url, `get /example:reboot`, 1, `usecall`},
		{url, `get --block-size 17`, 2, `blocksize17`},
		{"localhost", `get`, 2, `coap://`},
		{url, `delete /example:rules/code /example:rules/port=1`, 0, ""},
		{url, `get /example:rules/code`, 1, `/example:rules/codedoesnotexist`},
		{url, `put / {"example:rules":{"low":1}}`, 0, ""},
		{url, `get --content config`, 0, `{"example:rules":{"low":1}}`},
		{url, `delete /`, 0, ""},
		{url, `get /example:rules`, 1, `doesnotexist`},
	} {
		var out bytes.Buffer
		status := runClient(t, step.url, &out, strings.Fields(step.line)...)
		if got := strings.Join(strings.Fields(out.String()), ""); status != step.status || !strings.Contains(got, step.want) || step.want == "" && got != "" {
			t.Errorf("%s: status %d, want %d and %s in:\n%s", step.line, status, step.status, step.want, &out)
		}
	}
}

// afterFirstWrite runs then once a command has said something.
type afterFirstWrite struct {
	written strings.Builder
	then    func()
}

func (w *afterFirstWrite) Write(p []byte) (int, error) {
	if w.written.Len() == 0 {
		w.then()
	}
	return w.written.Write(p)
}

func TestClientWatch(t *testing.T) {
	url, _ := clientServer(t, testpki.NewAuthority(t))
	for _, tc := range []struct{ watch, cause, want string }{
		{"watch /example:rules/low --count 2", "put /example:rules/low 4", "{}\n{\"example:low\":4}\n"},
		{"watch /example:tick --count 1", `call /example:tick {"count":7}`, `"example:tick":{"count":7}`},
	} {
		out := &afterFirstWrite{then: func() {
			var said bytes.Buffer
			if runClient(t, url, &said, strings.Fields(tc.cause)...) != 0 {
				t.Fatalf("%s: %s", tc.cause, &said)
			}
		}}
		if status := runClient(t, url, out, strings.Fields(tc.watch)...); status != 0 || !strings.Contains(out.written.String(), tc.want) {
			t.Errorf("%s: status %d:\n%s", tc.watch, status, &out.written)
		}
	}
}

func TestClientGivesUpOnSilence(t *testing.T) {
	socket, err := net.ListenUDP("udp", &net.UDPAddr{IP: net.IPv4(127, 0, 0, 1)})
	if err != nil {
		t.Fatal(err)
	}
	defer socket.Close()
	for _, command := range []string{"get", "watch"} {
		var out bytes.Buffer
		if status := runClient(t, "coap://"+socket.LocalAddr().String(), &out, command, "--timeout", "20ms"); status != 1 || !strings.Contains(out.String(), "no ") {
			t.Errorf("%s: status %d: %s", command, status, &out)
		}
	}
}
