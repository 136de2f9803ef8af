package e2e

import (
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/fxamacker/cbor/v2"

	"github.com/yanggate/yanggate/internal/testenv"
)

// curl returns the status, 0 if there was no answer, and the body of a request.
func curl(t *testing.T, args ...string) (status int, body string) {
	t.Helper()
	p := spawn(t, testenv.Program(t, "curl"), append([]string{"-qsg", "-w", "%{stderr}%{http_code}"}, args...)...)
	p.wait()
	status, _ = strconv.Atoi(p.stderr.String())
	return status, p.stdout.String()
}

// expect sends a JSON body, if there is one, with curl. The answer must have the
// status and, white space aside, hold the text.
func (g *gateway) expect(status int, text, method, path, body string, options ...string) {
	g.t.Helper()
	args := append([]string{"-X", method, g.http + path}, options...)
	if body != "" {
		args = append(args, "-H", "Content-Type: application/yang-data+json", "--data-raw", body)
	}
	squeeze := func(text string) string { return strings.Join(strings.Fields(text), "") }
	if got, reply := curl(g.t, args...); got != status || !strings.Contains(squeeze(reply), squeeze(text)) {
		g.t.Errorf("curl %q: got %d %s; want %d with %s", args, got, reply, status, text)
	}
}

// coapClient starts libcoap's client, which writes payloads to stdout and error codes to stderr.
func coapClient(t *testing.T, method, url string, payload []byte, options ...string) *process {
	t.Helper()
	return coapClientBuild(t, "coap-client-openssl", method, url, payload, options...)
}

func coapClientBuild(t *testing.T, program, method, url string, payload []byte, options ...string) *process {
	t.Helper()
	args := append([]string{"-m", method, "-o", "-"}, options...)
	if payload != nil {
		format := "142" // instances
		if method == "fetch" {
			format = "141" // identifiers
		}
		args = append(args, "-t", format, "-f", writeFile(t, t.TempDir(), "payload", string(payload)))
	}
	return spawn(t, testenv.Program(t, program), append(args, url)...)
}

// expectPayload waits for a CoAP client that must have succeeded with exactly this payload.
func (p *process) expectPayload(want []byte) {
	p.t.Helper()
	if p.wait() != 0 || p.stderr.String() != "" || p.stdout.String() != string(want) {
		p.t.Errorf("want the payload %q from %s", want, p)
	}
}

// item encodes a value with a CBOR library that shares no code with the gateway's codec.
func item(value any) []byte {
	mode, _ := cbor.CoreDetEncOptions().EncMode()
	encoded, err := mode.Marshal(value)
	if err != nil {
		panic(err)
	}
	return encoded
}

// instance encodes {identifier: value}, where the identifier is a SID, or one and keys.
func instance(identifier, value any) []byte {
	return slices.Concat([]byte{0xa1}, item(identifier), item(value))
}
