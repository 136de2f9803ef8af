package coap

import (
	"bytes"
	"context"
	"encoding/hex"
	"errors"
	"net"
	"regexp"
	"strconv"
	"strings"
	"testing"

	"github.com/fxamacker/cbor/v2"
	"github.com/plgd-dev/go-coap/v3/message/codes"

	"github.com/yanggate/yanggate/codec"
	"github.com/yanggate/yanggate/datastore"
	"github.com/yanggate/yanggate/internal/apipath"
	"github.com/yanggate/yanggate/internal/coapnet"
	"github.com/yanggate/yanggate/internal/coapnet/coaptest"
	"github.com/yanggate/yanggate/internal/testmodel"
	"github.com/yanggate/yanggate/schema"
	"github.com/yanggate/yanggate/tree"
)

var notationToken = regexp.MustCompile(`"[^"]*"|h'[0-9a-f]*'|-?\d+|[a-z]+|[\[\]{}]`)

// notation returns the bytes of a CBOR sequence in diagnostic notation. Arrays and
// maps must be shorter than 24.
func notation(text string) []byte {
	var out []byte
	var open []int // where the heads of unfinished arrays and maps are
	for _, token := range notationToken.FindAllString(text, -1) {
		if token == "]" || token == "}" {
			head := &out[open[len(open)-1]]
			if open = open[:len(open)-1]; token == "]" {
				*head |= 0x80
			} else {
				*head = 0xa0 | *head/2
			}
			continue
		}
		if len(open) > 0 {
			out[open[len(open)-1]]++
		}
		var item []byte
		switch number, err := strconv.Atoi(token); {
		case token == "[" || token == "{":
			open, item = append(open, len(out)), []byte{0}
		case err == nil:
			item, _ = cbor.Marshal(number)
		case token[0] == '"':
			item, _ = cbor.Marshal(strings.Trim(token, `"`))
		case token[0] == 'h':
			item, _ = hex.DecodeString(strings.Trim(token[1:], "'")) // raw bytes, to break the syntax
		default:
			item = []byte{map[string]byte{"false": 0xf4, "true": 0xf5, "null": 0xf6, "undefined": 0xf7}[token]}
		}
		out = append(out, item...)
	}
	return out
}

// fixture is a store with the modules in testdata, and a handler for it.
type fixture struct {
	testing.TB
	model   *schema.Model
	store   *datastore.Store
	handler *handler
	options Options
}

func newFixture(tb testing.TB, initial string) *fixture {
	return newFixtureWith(tb, initial, datastore.Options{}, Options{})
}

func newFixtureWith(tb testing.TB, initial string, storeOptions datastore.Options, options Options) *fixture {
	tb.Helper()
	f := &fixture{TB: tb, model: testmodel.Load(tb, "testdata"), options: options}
	storeOptions.Initial = f.node("", initial)
	var err error
	f.store, err = datastore.Open(tb.Context(), f.model, storeOptions)
	f.must(err)
	tb.Cleanup(f.store.Close)
	f.handler, err = newHandler(f.store, options)
	f.must(err)
	return f
}

func (f *fixture) must(err error) {
	if err != nil {
		f.Helper()
		f.Fatal(err)
	}
}

func (f *fixture) path(text string) schema.Path {
	f.Helper()
	path, err := apipath.Parse(f.model, nil, text)
	f.must(err)
	return path
}

func (f *fixture) node(path, json string) tree.Node {
	f.Helper()
	node, err := codec.Decoder{Model: f.model}.Node([]byte(json), f.path(path))
	f.must(err)
	return node
}

func (f *fixture) leaf(path, text string) codec.Instance {
	f.Helper()
	at := f.path(path)
	value, err := at.Last().Node.ParseValue(text)
	f.must(err)
	return codec.Instance{Path: at, Node: tree.NewLeaf(at.Last().Node, value)}
}

// set commits leaves in one transaction.
func (f *fixture) set(leaves ...codec.Instance) {
	var txn datastore.Transaction
	for _, leaf := range leaves {
		txn.Edits = append(txn.Edits, datastore.Edit{Op: datastore.Replace, Path: leaf.Path, Node: leaf.Node})
	}
	if _, err := f.store.Commit(context.Background(), datastore.Caller{Trusted: true}, txn); err != nil {
		f.Error(err)
	}
}

// request reads a line such as "FETCH /c?d=a", and a payload in the method's sequence format.
func request(line, payload string) *coapnet.Request {
	method, target, _ := strings.Cut(line, " ")
	path, query, hasQuery := strings.Cut(target, "?")
	req := &coapnet.Request{Path: strings.Split(path[1:], "/"), Payload: notation(payload)}
	for req.Method = 1; methodName(req.Method) != method; {
		req.Method++
	}
	if hasQuery {
		req.Query = strings.Split(query, "&")
	}
	req.Format = map[codes.Code]coapnet.Format{
		codes.FETCH: coapnet.FormatOf(141), codes.IPATCH: coapnet.FormatOf(142),
		codes.POST: coapnet.FormatOf(142), codes.PUT: coapnet.FormatOf(140),
	}[req.Method]
	return req
}

func document(line string, format uint16, payload []byte) *coapnet.Request {
	req := request(line, "")
	req.Format, req.Payload = coapnet.FormatOf(format), payload
	return req
}

func accepting(format uint16, req *coapnet.Request) *coapnet.Request {
	req.Accept = coapnet.FormatOf(format)
	return req
}

func show(res coapnet.Response) string {
	text, err := cbor.DiagOptions{CBORSequence: true}.DiagMode()
	if err == nil {
		if shown, err := text.Diagnose(res.Payload); err == nil {
			return codeName(res.Code) + " " + shown
		}
	}
	return codeName(res.Code) + " " + string(res.Payload)
}

// send checks the response's code.
func (f *fixture) send(req *coapnet.Request, code string) coapnet.Response {
	f.Helper()
	res := f.handler.ServeCoAP(f.Context(), req)
	if codeName(res.Code) != code {
		f.Fatalf("%s %s = %s, want %s", methodName(req.Method), uriPath(req.Path), show(res), code)
	}
	return res
}

// expect also checks its payload, byte for byte.
func (f *fixture) expect(req *coapnet.Request, code, payload string) coapnet.Response {
	f.Helper()
	res := f.send(req, code)
	if !bytes.Equal(res.Payload, notation(payload)) {
		f.Errorf("%s %s = %s, want %s", methodName(req.Method), uriPath(req.Path), show(res), payload)
	}
	return res
}

// listen serves the store on loopback until the test ends.
func (f *fixture) listen() (server *Server, udp, tcp string) {
	f.Helper()
	server, err := NewServer(f.store, f.options)
	f.must(err)
	socket, err := net.ListenUDP("udp", &net.UDPAddr{IP: net.IPv4(127, 0, 0, 1)})
	f.must(err)
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	f.must(err)
	served := make(chan error, 2)
	go func() { served <- server.ServeUDP(socket) }()
	go func() { served <- server.ServeTCP(listener) }()
	f.Cleanup(func() {
		f.must(server.Shutdown(context.Background()))
		for range cap(served) {
			if err := <-served; !errors.Is(err, ErrServerClosed) {
				f.Error(err)
			}
		}
	})
	return server, socket.LocalAddr().String(), listener.Addr().String()
}

func (f *fixture) client(url string, options ClientOptions) *Client {
	f.Helper()
	client, err := NewClient(url, f.model, options)
	f.must(err)
	f.Cleanup(func() { client.Close() })
	return client
}

// connect returns a client of the store, over UDP.
func (f *fixture) connect() *Client {
	_, udp, _ := f.listen()
	return f.client("coap://"+udp, ClientOptions{})
}

// quickTiming suits both ends of a lossy relay.
func quickTiming() Timing {
	timing := coaptest.Timing()
	return Timing{AckTimeout: timing.AckTimeout, MaxRetransmit: timing.MaxRetransmit}
}
