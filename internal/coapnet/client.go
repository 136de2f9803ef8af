package coapnet

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net"
	"net/netip"
	"net/url"
	"sync"
	"time"

	"github.com/plgd-dev/go-coap/v3/message"
	"github.com/plgd-dev/go-coap/v3/message/codes"
)

// The kinds of error that a [Client] returns, for [errors.Is]. A response with
// an error code is not an error. After any of them a write may or may not have run.
var (
	// ErrSilent means that no answer came in time. If a context's deadline cut
	// the wait short, the error is also a [context.DeadlineExceeded].
	ErrSilent = errors.New("no answer")
	// ErrRefused means a closed port or connection, a failed handshake or a reset.
	ErrRefused = errors.New("refused")
	// ErrGarbled means that the answer broke the protocol.
	ErrGarbled = errors.New("garbled answer")
	// ErrTooLarge means a response past [ClientOptions.MaxBody], or a request
	// that cannot be numbered in blocks of the size in use.
	ErrTooLarge = errors.New("too large")
	// ErrClientClosed follows [Client.Close].
	ErrClientClosed = errors.New("client closed")
)

// Client talks to one server. It is safe for concurrent use. It connects when
// first used and again after a failure, and while connected over UDP costs one
// socket and one goroutine.
type Client struct {
	transport Transport
	address   string // host and port
	hostName  string // for Uri-Host; empty for an IP address
	options   ClientOptions
	szx       uint8
	lookup    func(ctx context.Context, network, host string) ([]netip.Addr, error)

	ctx     context.Context // ends with Close
	cancel  context.CancelFunc
	dialing chan struct{} // a lock that a context can give up on

	mu      sync.Mutex
	current *session
	open    map[*session]int // with the number of operations that use each
}

// NewClient returns a client for a URL such as coap://192.0.2.1 or
// coaps+tcp://gateway.example:5684. It sends nothing yet.
func NewClient(rawURL string, options ClientOptions) (*Client, error) {
	u, err := url.Parse(rawURL)
	if err != nil {
		return nil, err
	}
	transport := Transport(u.Scheme)
	port := map[Transport]string{UDP: "5683", TCP: "5683", DTLS: "5684", TLS: "5684"}[transport]
	size := cmp.Or(options.BlockSize, blockSize(largestSZX))
	usesCertificates := options.Certificate != nil || options.RootCAs != nil || options.ServerName != ""
	switch {
	case port == "" || u.Hostname() == "":
		return nil, fmt.Errorf("URL %q must be coap://, coaps://, coap+tcp:// or coaps+tcp:// and a host", u.Redacted())
	case u.User != nil || u.RawQuery != "" || u.Fragment != "" || u.Path != "" && u.Path != "/":
		return nil, fmt.Errorf("URL %q must end after the host and port", u.Redacted())
	case size != blockSize(szxWithin(size)):
		return nil, fmt.Errorf("block size %d must be 16, 32, 64, 128, 256, 512 or 1024", size)
	case (len(options.PSK) > 0) != (options.PSKIdentity != ""):
		return nil, errors.New("a pre-shared key and its identity must be given together")
	case len(options.PSK) > 0 && transport != DTLS:
		return nil, fmt.Errorf("a pre-shared key needs coaps://, not %s://", transport)
	case !transport.secure() && usesCertificates:
		return nil, fmt.Errorf("a certificate, authorities and a server name need coaps:// or coaps+tcp://, not %s://", transport)
	case len(options.PSK) > 0 && usesCertificates:
		return nil, errors.New("a pre-shared key proves both ends, so it cannot go with a certificate, authorities or a server name")
	}
	options.Timing = options.Timing.withDefaults()
	options.ServerName = cmp.Or(options.ServerName, u.Hostname())
	setDefault(&options.MaxBody, 64<<20)
	setDefault(&options.Refresh, 2*time.Minute)
	c := &Client{
		transport: transport, address: net.JoinHostPort(u.Hostname(), cmp.Or(u.Port(), port)),
		options: options, szx: szxWithin(size), dialing: make(chan struct{}, 1), open: map[*session]int{},
		lookup: net.DefaultResolver.LookupNetIP,
	}
	if _, err := netip.ParseAddr(u.Hostname()); err != nil {
		c.hostName = u.Hostname()
	}
	c.ctx, c.cancel = context.WithCancel(context.Background())
	return c, nil
}

// Close ends the client's connections, requests and observations.
func (c *Client) Close() error {
	c.cancel()
	c.mu.Lock()
	open := c.open
	c.open, c.current = map[*session]int{}, nil
	c.mu.Unlock()
	for s := range open {
		s.fail(ErrClientClosed)
	}
	return nil
}

// Do sends a request and returns the whole response.
func (c *Client) Do(ctx context.Context, req *Request) (Response, error) {
	var res packet
	err := c.operate(ctx, req, func(op *operation) (err error) {
		res, err = op.do(ctx)
		return err
	})
	return res.response(), err
}

// Ping checks that the server answers, without making a request.
func (c *Client) Ping(ctx context.Context) error {
	return c.operate(ctx, &Request{Method: codes.GET}, func(op *operation) error {
		var ping packet
		if c.transport.reliable() {
			ping.code = codes.Ping
		}
		_, err := op.session.roundTrip(ctx, ping)
		return err
	})
}

// operate runs one operation on one session: blocks and observations belong to
// an endpoint, so they cannot move to another.
func (c *Client) operate(ctx context.Context, req *Request, run func(*operation) error) error {
	if err := checkRequest(req); err != nil {
		return err
	}
	s, shared, err := c.acquire(ctx)
	if err == nil {
		err = run(c.newOperation(s, req, shared))
		// The server may have moved, or restarted and forgotten a secure session.
		c.release(s, errors.Is(err, ErrSilent) || errors.Is(err, ErrRefused))
	}
	if err != nil {
		return fmt.Errorf("%s://%s: %w", c.transport, c.address, err)
	}
	return nil
}

func checkRequest(req *Request) error {
	if !isRequest(req.Method) {
		return fmt.Errorf("code %v is not a method", req.Method)
	}
	p := packet{path: req.Path, query: req.Query, etags: req.ETags, ifMatch: req.IfMatch}
	for _, o := range p.appendOptions(nil) {
		if def := message.CoapOptionDefs[o.ID]; !validLength(o) {
			return fmt.Errorf("option %v %.32q has %d bytes, but must have %d to %d", o.ID, o.Value, len(o.Value), def.MinLen, def.MaxLen)
		}
	}
	return nil
}

// acquire returns a session, and whether other operations are using it.
func (c *Client) acquire(ctx context.Context) (s *session, shared bool, err error) {
	select {
	case c.dialing <- struct{}{}:
		defer func() { <-c.dialing }()
	case <-ctx.Done():
		return nil, false, interrupted(ctx)
	}
	c.mu.Lock()
	if s = c.current; s != nil {
		c.open[s]++
		shared = c.open[s] > 1
	}
	c.mu.Unlock()
	if s != nil {
		c.checkName(ctx, s)
		if s.usable() {
			return s, shared, nil
		}
		c.release(s, true)
	}
	conn, err := c.dial(ctx)
	if err != nil {
		return nil, false, err
	}
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.ctx.Err() != nil {
		conn.Close()
		return nil, false, ErrClientClosed
	}
	c.current = newSession(conn, c.transport, c.options.Timing)
	c.open[c.current] = 1
	return c.current, false, nil
}

// release ends one use of s. A retired session closes after its last use.
func (c *Client) release(s *session, retire bool) {
	c.mu.Lock()
	if retire && c.current == s {
		c.current = nil
	}
	c.open[s]--
	unused := c.open[s] <= 0 && c.current != s
	if unused {
		delete(c.open, s)
	}
	c.mu.Unlock()
	if unused {
		s.fail(ErrClientClosed)
	}
}

// interrupted returns the error for a wait that ctx ended.
func interrupted(ctx context.Context) error {
	if errors.Is(ctx.Err(), context.DeadlineExceeded) {
		return fmt.Errorf("%w: %w", ErrSilent, ctx.Err())
	}
	return ctx.Err()
}
