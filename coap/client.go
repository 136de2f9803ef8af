package coap

import (
	"cmp"
	"context"
	"crypto/tls"
	"crypto/x509"
	"errors"
	"fmt"
	"io"
	"net/url"
	"strings"
	"sync"

	"github.com/plgd-dev/go-coap/v3/message/codes"

	"github.com/yanggate/yanggate/codec"
	"github.com/yanggate/yanggate/datastore"
	"github.com/yanggate/yanggate/internal/coapnet"
	"github.com/yanggate/yanggate/schema"
	"github.com/yanggate/yanggate/tree"
)

// ClientOptions configures a [Client]. The zero value suits coap:// and coap+tcp://.
type ClientOptions struct {
	Formats   Formats
	Stream    string // the path of the event stream; empty for "/s"
	Timing    Timing
	BlockSize int // a power of two from 16 to 1,024; zero for the largest
	MaxBody   int // bytes in one reply; zero for 64 MiB

	PSKIdentity string // with PSK, for coaps://
	PSK         []byte
	Certificate *tls.Certificate
	RootCAs     *x509.CertPool // nil trusts the system's authorities
	ServerName  string         // expected in the server's certificate; empty for the URL's host

	// Trace, if set, gets each request and reply in diagnostic notation.
	Trace io.Writer
}

// Client talks to one CORECONF server, in SIDs. It is safe for concurrent use.
//
// An error response is a [*tree.Error] whose cause is a [*ResponseError]. Silence
// is a [datastore.ErrTimeout], and a closed port, a failed handshake or a reply
// that does not fit the model a [datastore.ErrUpstream]; after those two, an edit
// may or may not have been applied.
type Client struct {
	sequences
	transport         *coapnet.Client
	model             *schema.Model
	decoder           codec.Decoder
	encoder           codec.Encoder
	datastore, stream []string

	tracing sync.Mutex
	trace   io.Writer
}

// NewClient returns a client for the server at a URL such as coap://192.0.2.1. The
// schemes coaps, coap+tcp and coaps+tcp work too, and a path names a datastore
// resource other than /c. Nothing is sent yet.
func NewClient(rawURL string, model *schema.Model, options ClientOptions) (*Client, error) {
	formats, err := options.Formats.resolve()
	if err != nil {
		return nil, err
	}
	u, err := url.Parse(rawURL)
	if err != nil {
		return nil, fmt.Errorf("the server must be a URL such as coap://192.0.2.1: %w", err)
	}
	c := &Client{
		sequences: formats, model: model, trace: options.Trace,
		decoder: codec.Decoder{Model: model, Format: codec.CBOR}, encoder: codec.Encoder{Format: codec.CBORSID},
		datastore: segments(u.Path, datastoreResource), stream: segments(options.Stream, streamResource),
	}
	u.Path, u.RawPath = "", ""
	c.transport, err = coapnet.NewClient(u.String(), coapnet.ClientOptions{
		Timing: options.Timing.transport(), BlockSize: options.BlockSize, MaxBody: options.MaxBody,
		PSKIdentity: options.PSKIdentity, PSK: options.PSK,
		Certificate: options.Certificate, RootCAs: options.RootCAs, ServerName: options.ServerName,
	})
	if err != nil {
		return nil, err
	}
	return c, nil
}

func segments(path, usual string) []string {
	return strings.Split(cmp.Or(strings.Trim(path, "/"), usual), "/")
}

// Close ends the client's requests and observations.
func (c *Client) Close() error { return c.transport.Close() }

// Selection says what to read.
type Selection struct {
	Paths    []schema.Path // none for the whole datastore
	Content  datastore.Content
	Defaults bool // report the defaults in use; else values equal to their default are left out
}

// Reply is the answer to a [Selection].
type Reply struct {
	// Nodes has one node for each path, the zero Node where nothing is. For the
	// whole datastore it has the root.
	Nodes []tree.Node
	// ETag can make [Client.Patch] and [Client.Replace] conditional. It may be empty.
	ETag []byte
}

// Read sends one FETCH, or a GET for the whole datastore.
func (c *Client) Read(ctx context.Context, selection Selection) (Reply, error) {
	req, err := c.readRequest(selection)
	if err != nil {
		return Reply{}, err
	}
	res, err := c.do(ctx, req)
	if err != nil {
		return Reply{}, err
	}
	return c.reply(selection, res)
}

func (c *Client) readRequest(selection Selection) (*coapnet.Request, error) {
	req, err := c.selecting(c.datastore, selection.Paths)
	switch selection.Content {
	case datastore.ConfigOnly:
		req.Query = append(req.Query, "c=c")
	case datastore.StateOnly:
		req.Query = append(req.Query, "c=n")
	}
	if selection.Defaults {
		req.Query = append(req.Query, "d=a")
	}
	return req, err
}

// selecting returns a FETCH for paths, or a GET if there are none.
func (c *Client) selecting(resource []string, paths []schema.Path) (req *coapnet.Request, err error) {
	req = &coapnet.Request{Method: codes.GET, Path: resource}
	for _, path := range paths {
		req.Method, req.Format = codes.FETCH, c.identifiers
		if req.Payload, err = c.encoder.AppendIdentifier(req.Payload, path); err != nil {
			break
		}
	}
	return req, err
}

func (c *Client) reply(selection Selection, res coapnet.Response) (Reply, error) {
	reply := Reply{ETag: res.ETag}
	if len(selection.Paths) == 0 {
		root, err := c.decoder.Node(res.Payload, nil)
		if err != nil {
			return Reply{}, garbled(err)
		}
		reply.Nodes = []tree.Node{root}
		return reply, nil
	}
	instances, err := c.decoder.Replies(res.Payload, selection.Paths)
	if err != nil {
		return Reply{}, garbled(err)
	}
	for _, instance := range instances {
		reply.Nodes = append(reply.Nodes, instance.Node)
	}
	return reply, nil
}

// Patch sends one iPATCH, which the server applies whole or not at all. Each
// instance replaces the node at its path, or removes it if it has the zero Node.
// Unless ifMatch is empty, a server whose ETag is another answers 4.12.
func (c *Client) Patch(ctx context.Context, ifMatch []byte, instances ...codec.Instance) error {
	req, err := c.sending(codes.IPATCH, c.datastore, instances...)
	if err == nil {
		_, err = c.do(ctx, conditional(req, ifMatch))
	}
	return err
}

// Replace puts root in place of all configuration; the zero Node deletes it all.
// The condition is as for [Client.Patch].
func (c *Client) Replace(ctx context.Context, ifMatch []byte, root tree.Node) (err error) {
	req := &coapnet.Request{Method: codes.DELETE, Path: c.datastore}
	if root.Exists() {
		req.Method, req.Format = codes.PUT, coapnet.FormatOf(cborSIDFormat)
		if req.Payload, err = c.encoder.Append(nil, root); err != nil {
			return err
		}
	}
	_, err = c.do(ctx, conditional(req, ifMatch))
	return err
}

// Report is like [Client.Patch] for state, on a server that takes it at /r as [Server] does.
func (c *Client) Report(ctx context.Context, instances ...codec.Instance) error {
	req, err := c.sending(codes.IPATCH, []string{reportResource}, instances...)
	if err == nil {
		_, err = c.do(ctx, req)
	}
	return err
}

// Notify reports a notification to a server that takes them as [Server] does.
func (c *Client) Notify(ctx context.Context, event codec.Instance) error {
	req, err := c.sending(codes.POST, c.stream, event)
	if err == nil {
		_, err = c.do(ctx, req)
	}
	return err
}

// Call invokes the RPC or action at path. The zero Node stands for no input and no output.
func (c *Client) Call(ctx context.Context, path schema.Path, input tree.Node) (tree.Node, error) {
	req, err := c.sending(codes.POST, c.datastore, codec.Instance{Path: path, Node: input})
	if err != nil {
		return tree.Node{}, err
	}
	res, err := c.do(ctx, req)
	if err != nil || len(res.Payload) == 0 {
		return tree.Node{}, err
	}
	replies, err := c.decoder.Replies(res.Payload, []schema.Path{path})
	if err != nil {
		return tree.Node{}, garbled(err)
	}
	if output := replies[0].Node; len(output.Children()) > 0 {
		return output, nil
	}
	return tree.Node{}, nil
}

func (c *Client) sending(method codes.Code, resource []string, instances ...codec.Instance) (req *coapnet.Request, err error) {
	req = &coapnet.Request{Method: method, Path: resource, Format: c.instances}
	for _, instance := range instances {
		if req.Payload, err = c.encoder.AppendInstance(req.Payload, instance); err != nil {
			return nil, err
		}
	}
	return req, nil
}

func conditional(req *coapnet.Request, ifMatch []byte) *coapnet.Request {
	if len(ifMatch) > 0 {
		req.IfMatch = [][]byte{ifMatch}
	}
	return req
}

// do returns a successful response.
func (c *Client) do(ctx context.Context, req *coapnet.Request) (coapnet.Response, error) {
	c.traceRequest(req, "")
	res, err := c.transport.Do(ctx, req)
	if err != nil {
		return res, transportError(err)
	}
	return res, c.check(res)
}

func (c *Client) check(res coapnet.Response) error {
	c.traceResponse(res)
	if !res.Success() {
		return c.responseError(res)
	}
	return nil
}

// kindError adds a kind for [errors.Is] to an error whose words say enough.
type kindError struct{ cause, kind error }

func (e kindError) Error() string   { return e.cause.Error() }
func (e kindError) Unwrap() []error { return []error{e.cause, e.kind} }

func transportError(err error) error {
	switch {
	case errors.Is(err, context.Canceled):
		return err
	case errors.Is(err, coapnet.ErrSilent), errors.Is(err, context.DeadlineExceeded):
		return kindError{err, datastore.ErrTimeout}
	case errors.Is(err, coapnet.ErrClientClosed):
		return kindError{err, datastore.ErrUnavailable}
	}
	return kindError{err, datastore.ErrUpstream}
}

// garbled flattens err, or the server's fault would be taken for the caller's.
func garbled(err error) error {
	return fmt.Errorf("%w, which does not fit the model: %s", datastore.ErrUpstream, err.Error())
}
