package web

import (
	"encoding/hex"
	"fmt"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/yanggate/yanggate/internal/testenv"
)

// shell runs a line that the console shows.
func shell(t *testing.T, line string, env ...string) string {
	t.Helper()
	testenv.Program(t, strings.Fields(line)[0])
	command := exec.CommandContext(t.Context(), testenv.Program(t, "sh"), "-c", line)
	var messages strings.Builder
	command.Env, command.Stderr = append(append(command.Environ(), "no_proxy=*"), env...), &messages
	output, err := command.Output()
	if err != nil || messages.Len() > 0 {
		t.Fatalf("%s: %v\n%s", line, err, &messages)
	}
	return string(output)
}

func withoutSpace(text string) string { return strings.Join(strings.Fields(text), "") }

func TestWireViewAndItsCommands(t *testing.T) {
	front, bench := startWithDevices(t)
	b := newBrowser(t, "")
	for _, c := range []struct {
		g              gateway
		prefix, path   string
		fetchesTheSame bool // FETCH has an entry bare, RESTCONF in an array
	}{
		{bench, "", shop + "/serial", true},
		{bench, "", oddShelf + "/box=18446744073709551615/weight", true},
		{bench, "", shop + "/shelf=,../box=0/weight", true},
		{bench, "", shop + "/step", true},
		{bench, "", shop + "/step=saw", false},
		{front, "/devices/bench", oddShelf + "/load", true},
	} {
		b.base = c.g.url
		b.open(c.prefix + "/wire" + c.path)
		b.see(".command code", "coap-client")
		b.see(".encodings .card:last-child .hex", "")
		lines, dumps, sizes := b.texts(".command code"), b.texts(".hex"), b.texts(".bytes")
		url := c.prefix + "/restconf/data" + c.path
		if got, want := shell(t, lines[0]), c.g.mustDo(http.MethodGet, url, ""); got != want {
			t.Errorf("%s prints %s, want %s", lines[0], got, want)
		}
		for i, id := range []string{"name", "sid"} {
			reply := c.g.mustDo(http.MethodGet, url, "", "Accept", "application/yang-data+cbor; id="+id)
			got := []string{withoutSpace(dumps[i]), withoutSpace(shell(t, lines[i+1])), sizes[i+1]}
			dump := hex.EncodeToString([]byte(reply))
			if want := []string{dump, dump, fmt.Sprint(len(reply), " bytes")}; !slices.Equal(got, want) {
				t.Errorf("%s with id=%s: the page, curl and the chart have %q, want %q", url, id, got, want)
			}
		}
		if got := withoutSpace(shell(t, lines[3])); got == "" || c.fetchesTheSame != (got == withoutSpace(dumps[1])) {
			t.Errorf("%s prints %s; the page has %s", lines[3], got, dumps[1])
		}
	}
	b.see(".comment", "load (SID ")
}

func TestWireViewWithoutSIDs(t *testing.T) {
	config := workshopConfig()
	config.Yang = []string{filepath.Join(t.TempDir(), "workshop.yang")}
	text, err := os.ReadFile("testdata/workshop.yang")
	check(t, err)
	check(t, os.WriteFile(config.Yang[0], text, 0o600))
	b := newBrowser(t, start(t, config).url)
	b.open("/wire" + shop + "/code")
	b.see(".encodings .problem", "gateway sid generate")
	b.see(".hex", "41 42")
	b.see(".command", "gateway sid generate")
}
