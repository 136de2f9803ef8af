package coapnet

import (
	"context"
	"net/netip"
	"time"

	"github.com/plgd-dev/go-coap/v3/message/codes"
)

// Format is the value of a Content-Format or Accept option. The zero Format
// means that the option is absent, which differs from format 0, text/plain.
type Format struct {
	ID      uint16
	Present bool
}

// FormatOf returns the Format with the given number.
func FormatOf(id uint16) Format { return Format{ID: id, Present: true} }

// Transport names what carries a request, by its URI scheme.
type Transport string

// The transports of RFC 7252 and RFC 8323.
const (
	UDP  Transport = "coap"
	DTLS Transport = "coaps"
	TCP  Transport = "coap+tcp"
	TLS  Transport = "coaps+tcp"
)

func (t Transport) reliable() bool { return t == TCP || t == TLS }
func (t Transport) secure() bool   { return t == DTLS || t == TLS }

// Request is a whole request, however many blocks it takes. A [Handler] may keep
// it but must not change it.
type Request struct {
	Method      codes.Code
	Path        []string // one Uri-Path option each, not escaped
	Query       []string // one Uri-Query option each, such as "c=n"
	Format      Format   // of Payload
	Accept      Format
	ETags       [][]byte
	IfMatch     [][]byte // an empty value matches any representation
	IfNoneMatch bool
	Payload     []byte

	// The server sets the remaining fields, and the client ignores them.

	Transport Transport
	Peer      netip.AddrPort
	User      string // PSK identity or certificate common name; empty if not authenticated

	// Wake is set when a GET or FETCH asks to observe and there is room for
	// another observer. A handler that agrees returns a [Response.Source] and
	// calls Wake whenever that may have news. Wake does not wait for the network
	// or call the Source, and may be called from any goroutine at any time, even
	// before the handler returns or after the observation ends.
	Wake func()
}

// Response is a whole response or notification. The server reads Payload until
// the last block is sent, so it must not change.
type Response struct {
	Code    codes.Code
	Format  Format
	ETag    []byte        // at most 8 bytes; a block-wise response without one gets one made from Payload
	MaxAge  time.Duration // zero leaves the option out
	Payload []byte

	// Source accepts a request to observe. It is closed at once unless Code is a
	// success and [Request.Wake] was set. It is ignored in a notification.
	Source Source

	// Registered is set by [Client.Observe] on the answer to a registration, which
	// may repeat what earlier notifications said. The server ignores it.
	Registered bool
}

// Source yields the notifications of one observation. Its methods are never
// called concurrently.
type Source interface {
	// Next returns the next notification, or false if there is none for now. It
	// is called after a Wake, and again after each notification is delivered
	// until it returns false. It must not wait for news. A notification whose
	// code is not a success is the last.
	Next(ctx context.Context) (Response, bool)

	// Close is called exactly once, when the observation ends for any reason.
	Close()
}

// Handler answers requests, many at a time. The context ends when the peer's
// connection is lost or the server stops waiting in [Server.Shutdown].
type Handler interface {
	ServeCoAP(ctx context.Context, req *Request) Response
}

// HandlerFunc makes a function a [Handler].
type HandlerFunc func(ctx context.Context, req *Request) Response

// ServeCoAP calls f.
func (f HandlerFunc) ServeCoAP(ctx context.Context, req *Request) Response { return f(ctx, req) }

// Success reports whether the code is of class 2.
func (r Response) Success() bool { return isSuccess(r.Code) }

func isSuccess(c codes.Code) bool     { return c>>5 == 2 }
func isClientError(c codes.Code) bool { return c>>5 == 4 }
func isRequest(c codes.Code) bool     { return c != codes.Empty && c>>5 == 0 }
func isResponse(c codes.Code) bool    { return c>>5 == 2 || c>>5 == 4 || c>>5 == 5 }
func isSafe(c codes.Code) bool        { return c == codes.GET || c == codes.FETCH }
